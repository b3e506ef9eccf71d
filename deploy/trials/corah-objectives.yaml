# Corah and Michael, Figure 5: coverage against CSQMI, 10 runs.
preset: paper
world: boxes
robots: 16
planner: sequential
max-steps: 300
seed: [1, 2, 3, 4, 5]
cases:
  - {objective: coverage}
  # The paper's c_p of 1500 is in cells. CSQMI is in nats, so its c_p is derived.
  - {objective: csqmi, prior: 0.125, exploration: 0}
