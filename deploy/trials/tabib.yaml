# Tabib, Whittaker and Michael: one flying robot with depth and thermal cameras, by MI, MI + MI and CMI + MI.
world: thermal-office
robots: 1
sensor: tof,thermal
actions: tabib-lattice
gain-per: second
max-steps: 200
until: 1
objective: [csqmi, mi-mi, cmi]
seed: [1, 2, 3]
