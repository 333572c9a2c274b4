# @package _global_
algorithms: [all]
