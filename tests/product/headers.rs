//! Which row is a header, and which columns its names pick.

use crate::support::{folder_with, run, shell};

#[test]
fn a_first_row_with_a_number_or_an_id_is_data() {
    for (text, rows) in [
        ("gate1,gate2\ngate2,gate3\n", "gate1>gate2 gate2>gate3 gate3>"),
        ("top\t4\n4\t5\n5\t6\n", "4>5 5>6 6> top>4"),
        ("left,right\nright,up\n", "left>right right>up up>"),
        ("a,b\nc,d\n", "a>b b> c>d d>"),
        ("ann,bo,NA\ncy,di,1\ned,flo,2\n", "ann>bo bo> cy>di di> ed>flo flo>"),
    ] {
        assert_eq!(run("adjacency --strict", text).rows(), rows, "{text}");
    }
}

#[test]
fn a_pair_of_names_picks_the_ends_wherever_they_stand() {
    for (source, target) in [
        ("from_port", "to_port"),
        ("SourceAirport", "TargetAirport"),
        ("ip.src", "ip.dst"),
        ("Start Dock", "End Dock"),
        (":START_ID", ":END_ID"),
        ("~from", "~to"),
        ("acctOrig", "acctDest"),
        ("token0", "token1"),
        ("gene1", "gene2"),
        ("team_a", "team_b"),
        ("record_l", "record_r"),
        ("LEFT_KEY", "RIGHT_KEY"),
        ("follower", "followee"),
        ("caller", "callee"),
        ("sender", "receiver"),
        ("payer", "payee"),
        ("subject", "object"),
    ] {
        let text = format!("memo,{target},tag,{source}\nhi,bo,p,ann\nho,cy,q,bo\n");
        assert_eq!(run("adjacency --strict", &text).rows(), "ann>bo bo>cy cy>", "{text}");
    }
}

#[test]
fn of_several_pairs_one_is_preferred() {
    for text in [
        "u,v\n1,2\n2,3\n",
        "child,parent\n1,2\n2,3\n",
        "parent,child\n1,2\n2,3\n",
        "start_time,end_time,start_dock,end_dock\n2020-01-01,2020-01-02,1,2\n2020-01-03,2020-01-04,2,3\n",
        "start_lat,end_lat,start_dock,end_dock\n0.5,1.5,1,2\n2.5,3.5,2,3\n",
        "start_name,end_name,start,end\np,q,1,2\nq,r,2,3\n",
        "start_name,end_name,start_id,end_id\np,q,1,2\nq,r,2,3\n",
    ] {
        assert_eq!(run("adjacency --strict", text).rows(), "1>2 2>3 3>", "{text}");
    }
}

#[test]
fn a_header_without_a_pair_is_refused_with_all_of_its_columns() {
    let text = "paper,year,venue,pages,cited\nx,2001,p,3,y\ny,2002,q,4,z\n";
    let words = ["line 1", "1 'paper', 2 'year', 3 'venue', 4 'pages', 5 'cited'", "--columns"];
    run("adjacency --skip-bad", text).assert_fails(1, &words);
    assert_eq!(run("adjacency --strict --columns=paper,cited", text).rows(), "x>y y>z z>");
}

#[test]
fn weights_are_found_by_name() {
    for text in [
        "gene1,gene2,year,weight\nx,y,1999,4\n",
        "source,target,year,score\nx,y,1999,4\n",
        "source,target,count\nx,y,4\n",
        "amount,sender,receiver\n4,x,y\n",
        ":START_ID,:END_ID,year:int,weight:float\nx,y,1999,4\n",
    ] {
        assert_eq!(run("max-weight --strict", text).rows(), "x>4", "{text}");
    }
}

#[test]
fn columns_are_named_behind_a_comment_mark_or_twice() {
    for (names, text) in [
        ("citing,cited", "# made today\n# cited\tciting\ny\tx\n"),
        ("citing,cited", "#cited,citing\ny,x\n"),
        ("name,name", "row,name,age,name\n1,x,30,y\n"),
    ] {
        assert_eq!(run(&format!("adjacency --columns={names}"), text).rows(), "x>y y>", "{text}");
    }
}

#[test]
fn other_jobs_take_tables_too() {
    let text = "pupil,mark,course\nann,5,art\nbo,3,art\nbo,4,law\n";
    run("count-items", text).assert_fails(1, &["--columns KEY,ITEM"]);
    assert_eq!(run("count-items --columns=pupil,course", text).rows(), "art>2 law>1");

    let text = "user,product,price\nann,tea,2.5\n";
    assert_eq!(run("top-purchases", text).rows(), "ann>tea>2.5");
    run("top-purchases --year=2016", text).assert_fails(1, &[]);

    let folder = folder_with(&[("nodes", b"Label,Id\nAnn,a\nCy,c\n"), ("edges", b"a b\n")]);
    assert_eq!(shell(&folder, "mrgraph adjacency --nodes nodes edges").rows(), "a>b b> c>");
}

#[test]
fn files_of_one_form_share_a_note_with_the_columns_and_the_first_edge() {
    let folder = folder_with(&[
        ("one", b"memo,to_port,from_port\nhi,Oslo,Kiel\n"),
        ("two", b"memo,to_port,from_port\nho,Riga,Oslo\n"),
    ]);
    let stderr = shell(&folder, "mrgraph adjacency one two").stderr;
    for words in ["3 'from_port'", "2 'to_port'", "'Kiel' -> 'Oslo'"] {
        assert_eq!(stderr.matches(words).count(), 1, "{words} in {stderr}");
    }
}

#[test]
fn the_note_offers_header_where_unusual_names_were_read_as_an_edge() {
    let table = "employee,manager\nann,bob\n";
    assert!(run("degrees", table).stderr.contains("give --header"));
    assert_eq!(run("degrees --header", table).text(), "ann\t1\t0\nbob\t0\t1\n");
    for (line, table) in [("degrees --no-header", table), ("degrees", "from,to\nann,bob\n")] {
        assert!(!run(line, table).stderr.contains("give --header"));
    }
}
