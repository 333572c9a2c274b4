# @package _global_
algorithms: [buy_now, wait]
