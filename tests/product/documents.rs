//! GraphML, GEXF, GML and Pajek. The Python tests read what NetworkX and igraph really write.

use crate::support::run;

/// Each has a to b of weight 2, b and c both ways, and a node on its own.
const DOCUMENTS: [&str; 5] = [
    r#"<?xml version="1.0"?>
<graphml><key id="w" for="edge" attr.name="Weight"><default>1</default></key>
<graph edgedefault="directed"><node id="z&#233;"><data key="x"><node id="no"/></data></node>
<edge source="a" target="b"><data key="w"> <![CDATA[2]]> </data></edge>
<edge source="b" target="c" directed="false"/></graph></graphml>"#,
    r#"<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
  <graph defaultedgetype="directed" mode="static">
    <nodes><node id="zé" label="Z"><viz:size value="10.0"></viz:size></node></nodes>
    <edges><edge id="0" source="a" target="b" weight="2.0"></edge>
      <edge id="1" source="b" target="c" type="undirected"></edge></edges>
  </graph>
</gexf>"#,
    r#"Creator "a [ program"
graph [ directed 1 # a comment ]
  node [ id 0 label "a" graphics [ id 9 ] ] node [ id 1 label "b" ] node [ id 2 label "c" ]
  node [ id 3 label "z&#233;" ]
  edge [ source 0 target 1 value 2.0 ] edge [ source 1 target 2 ] edge [source 2 target 1] ]"#,
    "*Vertices 4\r\n1 \"a\" 0.1 0.2\r\n2 b\r\n3 \"c\"\r\n4 \"zé\"\r\n*Arcs\r\n1 2 2 c Red\r\n*Edges\r\n2 3 c Red\r\n",
    "% a comment\n*Network n\n*vertices 4\n1 a\n2 b\n3 c\n4 zé\n*arcs\n1 2 2\n*Arcslist\n2 3\n3 2\n",
];

#[test]
fn each_gives_its_nodes_edges_and_weights() {
    let expected = "a\t2\t0\nb\t1\t3\nc\t1\t1\nzé\t0\t0\n";
    for document in DOCUMENTS {
        for plan in ["memory", "rounds"] {
            assert_eq!(
                run(&format!("degrees --weighted --plan={plan}"), document).text(),
                expected
            );
        }
        assert_eq!(run("degrees --undirected", document).text(), "a\t1\nb\t2\nc\t1\nzé\t0\n");
        let with_returns = document.replace("\r\n", "\n").replace('\n', "\r");
        assert_eq!(run("degrees --weighted", with_returns).text(), expected);
        run("degrees --columns=1,2", document).assert_fails(1, &["--columns"]);
        run("count-items", document).assert_fails(1, &["only a job that reads edges"]);
    }
}

#[test]
fn a_document_that_is_cut_short_is_refused() {
    for document in &DOCUMENTS[..3] {
        for end in (100..document.len()).step_by(13) {
            run("degrees", &document.as_bytes()[..end]).assert_fails(1, &["line "]);
        }
    }
}

#[test]
fn a_fault_has_the_document_s_own_line() {
    for (document, words) in [
        ("<graphml>\n<graph>\n<edge source='a'/>", ["line 3", "no target"]),
        ("<graphml>\n<graph>\n\n<node id='a&#9;b'/>", ["line 4", "control character"]),
        ("<graphml><graph/>\n<graph/></graphml>", ["line 2", "several graphs"]),
        ("<graphml><graph>\n<hyperedge/>", ["line 2", "hyperedge"]),
        ("<?xml version='1.0'?>\n<svg/>", ["line 2", "neither GraphML nor GEXF"]),
        ("<gexf>\n<edge source='a' target='b' weight='-1'/></gexf>", ["line 2", "negative"]),
        (
            "graph [\nnode [ id 1 label \"a\" ]\nnode [ id 2 label \"a\" ] ]",
            ["line 3", "--numeric-ids"],
        ),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", ["line 3", "'2'"]),
        ("*Vertices 2\n*Edges\n1 3\n", ["line 3", "from 1 to 2"]),
        ("*Vertices 2\n*Matrix\n0 1\n1 0\n", ["line 2", "*matrix"]),
    ] {
        run("sssp --source=a", document).assert_fails(1, &words);
    }
}

#[test]
fn numeric_ids_keep_the_file_s_own_numbers() {
    assert_eq!(run("reverse --numeric-ids", DOCUMENTS[3]).text(), "1\t\n2\t1,3\n3\t2\n4\t\n");
}

#[test]
fn an_entity_is_neither_expanded_nor_fetched() {
    let start = "<?xml version='1.0'?>\n<!DOCTYPE graphml [<!ENTITY a 'aaaa'><!ENTITY b '&a;&a;'><!ENTITY f SYSTEM 'Cargo.toml'>]>\n";
    for node in ["<node id='&b;'/>", "<node id='x'><data>&f;</data></node>"] {
        let document = format!("{start}<graphml><graph>{node}</graph></graphml>");
        run("degrees", document).assert_fails(1, &["line 3", "entity"]);
    }
}
