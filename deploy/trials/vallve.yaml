# Vallvé and Andrade-Cetto: one robot with noisy odometry and Pose SLAM, for 200 steps.
mission: ../missions/entropy-decrease.yaml
strategy: [frontier, ede-gradient, ede-rrt]
seed: [1, 2, 3, 4, 5]
