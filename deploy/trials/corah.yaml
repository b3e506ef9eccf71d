# Corah and Michael, Figures 3 and 4, in full: 1040 runs, for a cluster.
preset: paper
bound: search
robots: [4, 8, 16, 32]
seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
cases:
  - world: [boxes, hallway-boxes, plane-boxes, empty, skylight]
    cases:
      - {planner: myopic}
      - {planner: rsp, rounds: [1, 3, 6]}
      - {planner: sequential}
  - {world: office, planner: rsp, rounds: 6}
