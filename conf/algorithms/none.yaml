# @package _global_
algorithms: []
