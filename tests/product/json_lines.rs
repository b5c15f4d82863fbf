//! JSON Lines with nested keys, and with weights that are nested, null or late.

use crate::support::reading::assert_reads;
use crate::support::run;

const SSSP: &str = "sssp --source=a";
const WEIGHTED: &str = "a>0 b>5 c>7";

/// The edges from a to b and from b to c, where `W` stands for their weights, 5 and 2.
fn path(template: &str) -> String {
    let line = |[source, target, weight]: [&str; 3]| {
        template.replace('S', source).replace('T', target).replace('W', weight).replace('\'', "\"")
    };
    format!("{}\n{}\n", line(["'a'", "'b'", "5"]), line(["'b'", "'c'", "2"]))
}

#[test]
fn nested_ends_and_weights_are_found() {
    let relationship = "{'id':'8','type':'relationship','properties':{'since':2010,'cost':W},\
        'start':{'id':S,'labels':['P'],'properties':{'weight':70}},\
        'end':{'id':T,'labels':['P'],'properties':{'weight':80}}}";
    for template in [
        "{'source':S,'target':T,'properties':{'weight':W}}",
        "{'source':S,'target':T,'a':{'b':{'score':W}},'meta':{'value':'high','year':2016}}",
        "{'source':S,'target':T,'weight':W,'old':{'weight':9}}",
        "{'source':{'id':S},'target':{'id':T},'weight':W}",
        "{'data':{'source':S,'target':T,'weight':W}}",
        "{'src':S,'dst':T,'about':{'cost':'$W'}}",
        relationship,
        &format!("{{'r':{relationship}}}"),
    ] {
        assert_reads(SSSP, path(template), WEIGHTED);
    }
}

#[test]
fn nested_keys_are_named_with_dots() {
    let text = path("{'who':{'is':S},'whom':{'is':T},'how.much':W}");
    assert_reads(&format!("{SSSP} --columns=who.is,whom.is,how.much"), text, WEIGHTED);
    let one_line = r#"{"start":{"id":"a"},"end":{"id":"b"}}"#;
    assert_reads("adjacency --columns=start.id,end.id", one_line, "a>b b>");
}

#[test]
fn other_nested_numbers_are_no_weights() {
    for template in [
        "{'src':S,'dst':T,'meta':{'year':W,'value':'high'},'span':{'start':1,'end':2}}",
        "{'start':{'id':S,'weight':'heavy'},'end':{'id':T,'weight':'light'}}",
    ] {
        assert_reads(SSSP, path(template), "a>0 b>1 c>2");
    }
}

#[test]
fn a_doubtful_weight_is_refused() {
    for (template, word) in [
        ("{'src':S,'dst':T,'old':{'weight':W},'new':{'weight':3}}", "new.weight"),
        ("{'src':S,'dst':T,'weight':{'kg':W}}", "an object"),
    ] {
        run(SSSP, path(template)).assert_fails(1, &[word]);
    }
}

#[test]
fn a_weight_that_is_null_or_absent_at_first_never_becomes_1() {
    for field in ["'weight':W", "'Cost':W", "'score':W", "'p':{'weight':W}", "'p':{'count':W}"] {
        let last = path(&format!("{{'src':S,'dst':T,{field}}}"));
        let null = path(&format!("{{'src':S,'dst':T,{}}}", field.replace('W', "null")));
        for first in [path("{'src':S,'dst':T}"), null] {
            for repeats in [1, 200, 5000] {
                let text = first.repeat(repeats) + &last;
                run(SSSP, &text).assert_fails(1, &["line ", "weight"]);
                assert_eq!(run(&format!("{SSSP} --columns=src,dst"), &text).rows(), "a>0 b>1 c>2");
                assert_eq!(run("adjacency", &text).rows(), "a>b b>c c>");
            }
        }
    }
}

#[test]
fn the_decimal_comma_applies_to_text_only() {
    let text = r#"{"src":"a","dst":"b","weight":1.125}
        {"src":"b","dst":"c","weight":"1.125,5"}"#;
    assert_reads("max-weight --decimal-comma", text, "a>1.125 b>1125.5");
}
