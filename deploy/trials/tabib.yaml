# Tabib, Whittaker and Michael: one flying robot with depth and thermal cameras, by MI, MI + MI and CMI + MI.
world: thermal-office
bounds: [0, 0, 0, 7, 6.4, 2.5]  # one room
start: [6, 5, 1.2]
robots: 1
sensor: tof,thermal
actions: tabib-lattice
gain-per: second
max-steps: 100
until: 1
objective: [csqmi, mi-mi, cmi]
seed: [1, 2, 3]
