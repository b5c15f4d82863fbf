//! `mrgraph report`.

use crate::support::{folder_with, run, shell};

#[test]
fn the_page_has_the_graph_s_figures_and_a_circle_for_each_node() {
    let edges = "1 2\n2 3\n3 1\n3 4\n4 5\n5 6\n6 4\n7 8\n";
    let page = run("report --undirected", edges).text();
    for words in ["<dt>nodes</dt><dd>8</dd>", "Communities: 3", "Components: 2", "8 of the 8 among"]
    {
        assert!(page.contains(words), "no {words} in {page}");
    }
    assert_eq!(page.matches("with the rank").count(), 8);
    assert_eq!(run("report --top=3", edges).text().matches("with the rank").count(), 3);
    assert!(page == run("report --undirected --threads=1 --memory=1M", edges).text());
}

#[test]
fn ids_stay_text_and_nothing_is_fetched() {
    let page = run("report --format=edges", "<script>x</script>\t\"\"\"><img src=x>\"\n").text();
    assert!(page.contains("&lt;script&gt;x"));
    for words in ["<script", "<img", "http:", "https:", "url("] {
        assert!(!page.contains(words), "{words} in {page}");
    }
}

#[test]
fn tiny_graphs_have_pages_and_bad_ones_have_none() {
    for edges in ["", "a a\n", "a b\n"] {
        let page = run("report", edges).text();
        assert!(page.ends_with("</html>\n") && !page.contains("NaN"), "{page}");
    }
    let folder = folder_with(&[("bad", b"a b\nc d\ne\n")]);
    shell(&folder, "mrgraph report bad -o page").assert_fails(1, &["bad, line 3"]);
    assert!(!folder.path().join("page").exists());
}
