# Triangles, once a step has packed the graph and taken its statistics.

find_triangles() {
    if has wedges; then
        when fits step --single propose
        when overflows step orient parts slices
        close_lists
    else
        when fits step --single whole
        when overflows step orient parts slices
        when overflows close_lists
    fi
}

close_lists() {
    step close parts
    if has listing; then step pairs; fi
    if has per-node; then step sum; fi
    if has one-row; then step --single total; fi
}
