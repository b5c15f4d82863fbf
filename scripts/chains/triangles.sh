# Triangles, once a step has packed the graph and taken its statistics.

find_triangles() {
    if has wedges; then
        when fits step --single propose
        when rounds step orient partitions slices
        close_lists
    else
        when fits step --single whole
        when rounds step orient partitions slices
        when rounds close_lists
    fi
}

close_lists() {
    step close partitions
    if has listing; then step --final pairs; fi
    if has per-node; then step --final sum; fi
    if has top; then step --single top; fi
    if has one-row; then step --single total; fi
}
