# Corah and Michael, Figure 4, for 16 robots: 120 runs. corah.yaml is the whole study.
preset: paper
bound: search
robots: 16
world: [boxes, hallway-boxes, plane-boxes, empty, skylight, office]
seed: [1, 2, 3, 4, 5]
cases:
  - {planner: rsp, rounds: [1, 3, 6]}
  - {planner: sequential}
