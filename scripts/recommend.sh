#!/usr/bin/env bash
# People you may know.
source "$(dirname "$0")/lib/job.sh"

gather_hops() {
    step join
    if has explain; then
        # A user's rows come best first, which is not byte order.
        step --by-key gather
    else
        step --final gather
    fi
}

start recommend "$@"
step read
when fits step --single whole
when rounds gather_hops
finish
