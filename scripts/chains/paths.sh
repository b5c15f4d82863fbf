# Shortest paths, once a step has packed the graph and taken its statistics.

search() {
    when fits step --single whole
    when overflows search_in_rounds
}

search_in_rounds() {
    step link parts
    if has relaxing; then repeat step relax; fi
    if has levels; then repeat step level round; fi
    step report
    if has paths; then repeat step trail; fi
    step rows
}
