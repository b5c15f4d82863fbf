#!/usr/bin/env bash
# Connected components: a forest from each block, contracted until each tree is a star.
source "$(dirname "$0")/lib/job.sh"

contract() {
    repeat contract_once
    step rows
}

contract_once() {
    step merge slices
    step jump slices
}

start components "$@"
step read
when fits step --single whole
when overflows contract
finish
