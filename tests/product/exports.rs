//! Made-up tables in the shapes that databases, crawlers and banks export.

use crate::support::reading::assert_reads;
use crate::support::{Outcome, folder_with, run, shell};

#[track_caller]
fn assert_warns(line: &str, text: &str, words: &str) {
    let outcome = run(line, text);
    assert!(outcome.warning().is_some_and(|it| it.contains(words)), "{text}{}", outcome.stderr);
}

#[test]
fn the_delimiter_cuts_all_lines_alike() {
    let towns = "Ay, OH>\"Bee, NV\" Bee, NV>";
    for (text, rows) in [
        ("From Stop\tLine\tTo Stop\nx\tred\ty\n", "x>y y>"),
        ("Our trams\nFrom Stop\tLine\tTo Stop\nx\tred\ty\n", "x>y y>"),
        ("From Stop|Line|To Stop\nx x|red|y y\n", "x x>y y y y>"),
        ("Line,From Stop Code,To Stop Code\nred,x,y\n", "x>y y>"),
        ("Day|OriginTown|DestTown\n2020-01-01|Ay, OH|Bee, NV\n", towns),
        ("Ay, OH|Bee, NV\n", towns),
        ("Old Mill|New Quay|3\nNew Quay|Old Mill|4\n", "New Quay>Old Mill Old Mill>New Quay"),
        ("x,y,p|q\n", "x>y y>"),
        ("sp|P1|X sp|P2|Y 5\n", "sp|P1|X>sp|P2|Y sp|P2|Y>"),
        ("x,y,p;q\ny,x,p;q;r\n", "x>y y>x"),
    ] {
        assert_reads("adjacency", text, rows);
    }
}

#[test]
fn a_comma_in_a_title_makes_no_list() {
    assert_reads("degrees", "x\ty,_Ohio\nx\tz\n", "x>2>0 y,_Ohio>0>1 z>0>1");
    let clicks = "x\t1,000\tlink\t4\nx\ty\tlink\t5\ny\tx\tother\t6\n";
    assert_reads("degrees", clicks, "1,000>0>1 x>2>1 y>1>1");
    run("degrees", "1\t2,3\tnew\n2\t3,1\tnew\n3\t1\told\n").assert_fails(1, &["adjacency"]);
}

#[test]
fn a_header_behind_a_hash_is_a_header() {
    for text in [
        "# id,from,to\n1,x,y\n",
        "#,Source,Target\n1,x,y\n",
        "# made today\n# id from to\n1\tx\ty\n",
        "% target source\ny x\n",
        "#Record\tGene A\tGene B\tGene ID A\tGene ID B\n901\t11\t12\tx\ty\n",
    ] {
        assert_reads("adjacency", text, "x>y y>");
    }
    assert_reads("max-weight", "#src\tdst\tyear\tweight\nx\ty\t1999\t4\n", "x>4");
    for names in ["node1\tnode2", "who\twhom"] {
        let text = format!("#{names}\tscore\nx\ty\t0.4\ny\tz\t0.9\n");
        assert_reads("max-weight --header", &text, "x>0.4 y>0.9");
        assert_reads("max-weight", &text, "x>0.4 y>0.9");
    }
    run("degrees", "#Record\tGene A\tGene B\tSymbol A\tSymbol B\n901\t11\t12\tOAK1\tELM2\n")
        .assert_fails(1, &["--columns 2,3", "'Gene A'"]);
    assert_warns("degrees", "#row\twho\twhom\tage\n1\tx\ty\t7\n2\ty\tz\t8\n", "--columns");
}

#[test]
fn a_sentence_is_no_header() {
    assert_reads("max-weight", "# from left to right\n1 2 5 9\n2 3 7 9\n", "1>5 2>7");
    assert_reads("max-weight", "# links to pages\n1 2 5\n2 3 7\n", "1>5 2>7");
    assert_eq!(run("degrees --quiet", "# FromNodeId\tToNodeId\n1\t2\n").rows(), "1>1>0 2>0>1");
}

#[test]
fn declared_ends_come_first() {
    for text in [
        "personId:START_ID,role,movieId:END_ID,:TYPE\nx,lead,y,ACTED_IN\n",
        ":START_ID(Person),from:int,to:int,:END_ID(Firm)\nx,1999,2004,y\n",
    ] {
        assert_reads("adjacency", text, "x>y y>");
    }
}

#[test]
fn a_crawler_s_target_is_a_window() {
    for window in ["", "_blank"] {
        let text = format!("Type,Source,Destination,Target\nLink,x,y,{window}\nLink,x,z,\n");
        assert_reads("adjacency", text, "x>y,z y> z>");
    }
    assert_reads("adjacency", "Source,Destination,Target\nx,y,main\ny,x,side\n", "x>y y>x");
    run("adjacency", "Source,Destination,Target\nx,y,z\n").assert_fails(1, &["--columns"]);
}

#[test]
fn what_a_table_says_of_itself_is_a_warning() {
    for second in ["Account", "Account.1"] {
        let text = format!("From Bank,Account,To Bank,{second}\n7,A,7,B\n7,B,31,C\n");
        assert_warns("degrees", &text, "--columns 2,4");
    }
    assert_reads("adjacency", "from_id,kind,to_id,kind\nx,firm,y,firm\n", "x>y y>");
    assert_warns(
        "degrees",
        "<u:a> <u:is> <u:T> .\n<u:a> <u:name> \"A, b\"@en .\n",
        "--columns 1,3",
    );
    let spaces = ":START_ID(User),:END_ID(Post)\n1,2\n";
    assert_warns("degrees", spaces, "--prefix User,Post");
    assert_reads("adjacency --prefix=User,Post", spaces, "Post2> User1>Post2");
    assert_reads("adjacency", ":START_ID(User),:END_ID(User)\n1,2\n", "1>2 2>");
    let ways = "pathway_id,from_stop_id,to_stop_id,is_bidirectional\np,x,y,";
    assert_warns("adjacency", &format!("{ways}1\n"), "--undirected");
    assert_reads("adjacency", format!("{ways}0\n"), "x>y y>");
}

#[test]
fn an_empty_end_names_its_remedy() {
    for row in [",y,1", "x,,1", "x,,"] {
        run("degrees", format!("from,to,value\n{row}\n")).assert_fails(1, &["line 2", "--null ''"]);
    }
}

#[test]
fn quotes_may_be_escaped_with_a_backslash() {
    for note in
        [r#""say \"hi\", you""#, r#""5\"""#, r#""5\", or so""#, r#""C:\""#, "\"\\\"a\\\"\nb\""]
    {
        assert_reads("adjacency", format!("note,src,dst\n{note},x,y\n\",\",y,z\n"), "x>y y>z z>");
    }
    assert_reads("degrees", "src,dst\n\"5\\\" nail\",x\n", "5\" nail>1>0 x>0>1");
    assert_reads("degrees", "src,dst\n\"a,\\\",\",b\"\n", ",b>0>1 a,\\>1>0");
}

#[test]
fn amounts_may_have_a_currency_sign() {
    for (options, text) in [
        ("--decimal-point", "from,to,amount\nx,y,\"$1,299.50\"\ny,z,-$3\n"),
        ("", "from,to,amount\nx,y,£1299.50\ny,z,£-3\n"),
        ("", "from;to;amount\nx;y;1.299,50 €\ny;z;-3,00 €\n"),
        (
            "",
            "{\"from\":\"x\",\"to\":\"y\",\"amount\":\"$1299.5\"}\n{\"from\":\"y\",\"to\":\"z\",\"amount\":-3}\n",
        ),
    ] {
        assert_reads(&format!("max-weight {options}"), text, "x>1299.5 y>-3");
    }
    run("max-weight", "from,to,amount\nx,y,$5\ny,z,€5\n").assert_fails(1, &["line 3", "not in $"]);
}

#[test]
fn a_weight_never_becomes_one() {
    let late =
        |header: &str, early: &str, last: &str| format!("{header}{}{last}", early.repeat(30_000));
    for (text, word) in [
        (late("from,to,amount\n", "x,y,\n", "y,z,5\n"), "weight is missing"),
        (late("from,to,score\n", "x,y,NULL\n", "y,z,5\n"), "'NULL'"),
        (late("from\tto\n", "x\ty\n", "y\tz\t5\n"), "line 30002"),
        ("from,to,amount\nx,y,USD 5\n".to_owned(), "'USD 5'"),
        ("from,to,paid\nx,y,$5\n".to_owned(), "--columns 1,2,3"),
        ("from;to;km\nx;y;1,5\n".to_owned(), "--columns 1,2,3"),
    ] {
        run("sssp --source=x", text).assert_fails(1, &[word]);
    }
    assert_reads("max-weight", "x y {'length': 4}\ny z {'cost': 9, 'weight': 2}\n", "x>4 y>2");
}

#[test]
fn all_files_have_weights_or_none_has() {
    let folder = folder_with(&[
        ("t/a", b"src,dst,weight\nx,y,5\n"),
        ("t/b", b"src,dst\ny,z\n"),
        ("c", b"{\"src\":\"y\",\"dst\":\"z\"}\n"),
        ("d", b"y z\n"),
        ("empty", b""),
        ("header", b"src,dst\n"),
    ]);
    let job = |rest: &str| shell(&folder, &format!("mrgraph sssp --source=x {rest}"));
    for files in ["t", "t/b t/a", "t/a c", "d t/a"] {
        job(files).assert_fails(1, &["no weights", "t/a", "--format edges"]);
    }
    assert_eq!(job("t --format edges").rows(), "x>0 y>5 z>6");
    assert_eq!(job("t --columns src,dst").rows(), "x>0 y>1 z>2");
    assert_eq!(job("empty t/a header").rows(), "x>0 y>5");
    assert_eq!(shell(&folder, "mrgraph adjacency t").rows(), "x>y y>z z>");
}

#[test]
fn our_own_results_are_read_back() {
    let labels = run("components --output-format=csv", "ann bo\n").text();
    assert_reads("reverse", labels, "ann>ann,bo bo>");
    let lists = run("adjacency --output-format=csv", "ann bo\nann cy\n").text();
    run("reverse", lists).assert_fails(1, &["header"]);
}

fn with_nodes(nodes: &str) -> Outcome {
    let folder = folder_with(&[("edges", b"a b\n"), ("nodes", nodes.as_bytes())]);
    shell(&folder, "mrgraph adjacency --strict --nodes nodes edges")
}

#[test]
fn a_table_of_nodes_has_its_ids_under_id_or_else_first() {
    for (text, note) in [
        ("name,node\nCy,c\n", "column 2 'node'"),
        ("name,personId:ID(Person),:LABEL\nCy,c,Person\n", "column 2"),
        ("unique_id,name\na,Ann\nc,Cy\n", "column 1 'unique_id'"),
        ("who;age\na;30\nc;40\n", "column 1 'who'"),
        (",name,age\n0,c,30\n", "column 2 'name'"),
        ("a\t0.5\nc\t0.25\n", "column 1"),
        ("a,Ann\nc,Cy\n", "column 1"),
        ("{\"key\":\"c\",\"age\":3}\n", "column 1 'key'"),
    ] {
        let outcome = with_nodes(text);
        assert_eq!(outcome.rows(), "a>b b> c>", "{text}");
        assert!(outcome.stderr.contains(&format!("the ids are {note}")), "{}", outcome.stderr);
    }
    assert_eq!(with_nodes("Lee, Al\nRoe, Di\n").rows(), "Lee, Al> Roe, Di> a>b b>");
    assert_eq!(with_nodes("1,2\n3,4\n").rows(), "1,2> 3,4> a>b b>");
}
