# Vallvé and Andrade-Cetto: one robot with noisy odometry and Pose SLAM, for 200 steps.
world: rooms
robots: 1
noise: paper
max-steps: 200
until: 1
strategy: [frontier, ede-gradient, ede-rrt]
seed: [1, 2, 3, 4, 5]
