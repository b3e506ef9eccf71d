# How coordination scales with the team: 60 runs.
world: boxes
robots: [4, 8, 16, 32]
seed: [1, 2, 3]
cases:
  - {planner: myopic}
  - {planner: rsp, rounds: [1, 3, 6]}
  - {planner: sequential}
