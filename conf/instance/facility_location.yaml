generator: facility_location
seed: 0
demands: 6
