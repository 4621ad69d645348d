//! Prints the surface of a dam break over a step, as CSV.

fn main() {
    let surface = |x| if x < 0.4 { 2.0 } else { 1.0 };
    let bottom = |x| if x < 0.6 { 0.0 } else { 0.5 };
    let mut channel = dam_break::Channel::new(200, surface, bottom);
    channel.advance_to(0.08);
    println!("cell,surface,bottom");
    for (cell, [h, _, b]) in channel.cells.iter().enumerate() {
        println!("{cell},{},{b}", h + b);
    }
}
