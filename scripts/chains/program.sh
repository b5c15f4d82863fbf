# Runs a vertex program, once a step has sent the graph in blocks and chosen the plan.

run_program() {
    when fits step --single whole
    when rounds run_in_rounds
}

run_supersteps() {
    step route
    step number
    step translate partitions bands
    step link partitions bands scale
    repeat step superstep partitions bands nodes
}

# part_in_rounds [STAGE] runs the program on a job's lines, then any further stage, and keeps what they find.
part_in_rounds() {
    step send
    run_supersteps
    (($# == 0)) || step "$1"
    step collect
}

run_in_rounds() {
    run_supersteps
    if has labels; then step label; fi
    if has paths; then repeat step paths; fi
    if has top; then
        step --single top
    elif has one-row; then
        step --single rows
    else
        step --final rows
    fi
}
