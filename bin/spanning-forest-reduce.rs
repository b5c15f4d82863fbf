mrgraph::entry_point!("spanning-forest-reduce");
