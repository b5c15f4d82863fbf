# Triangles, once a step has packed the graph and taken its census.

find_triangles() {
    if has wedges; then
        when fits step --single propose
        when overflows make_lists
        close_lists
    else
        when fits step --single whole
        when overflows make_lists
        when overflows close_lists
    fi
}

make_lists() {
    step degree parts slices
    step orient parts
}

close_lists() {
    step close
    if has listing; then step pairs; fi
    if has per-node; then step sum; fi
    if has one-row; then step --single total; fi
}
