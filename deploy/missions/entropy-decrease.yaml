# The experiment of Vallvé and Andrade-Cetto's Tables I and II: one drifting robot, for 200 steps.
#
#     covey run deploy/missions/entropy-decrease.yaml --world cave.yaml --strategy ede-gradient
world: rooms
robots: 1
strategy: ede-rrt
noise: paper
link-information: 2.5
match-distance: 1
match-angle: 0.35
until: 1
max-steps: 200
