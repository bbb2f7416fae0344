//! A graph as DOT, or as SVG.

use super::canvas::{Canvas, Look, text_size};
use super::layout::{Link, Size, layout};
use xrml_eval::internal::{Edge, Graph, Node, Soundness};

const NODE_FONT: f64 = 14.;
const EDGE_FONT: f64 = 12.;

fn look(soundness: Soundness) -> Look {
    let (line, fill, width, style) = match soundness {
        Soundness::Root => (0x9a7400, 0xffe9a8, 3, ("solid", "")),
        Soundness::Sound => (0x24486b, 0xeaf2fb, 1, ("solid", "")),
        Soundness::Said => (0x2e7d5b, 0xe6f4ed, 1, ("solid", "")),
        Soundness::Conditional => (0xd9730d, 0xfdebd9, 2, ("solid", "")),
        Soundness::Unauthorised | Soundness::Unmet | Soundness::OutOfDate => (0x808080, 0xf0f0f0, 1, ("dashed", "5,4")),
        Soundness::BadlySigned | Soundness::Revoked => (0xc62828, 0xfde0e0, 2, ("dotted", "2,3")),
    };
    Look { line, fill, width, style }
}

pub fn dot(graph: &Graph) -> String {
    let attributes = |label: &str, soundness| {
        let Look { line, fill, width, .. } = look(soundness);
        // Graphviz reads both backslash escapes and HTML entities in a label.
        let label = label.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', r"\n");
        format!("label=\"{label}\", color=\"#{line:06x}\", fillcolor=\"#{fill:06x}\", penwidth={width}")
    };
    let mut out =
        String::from("digraph licenses {\n  node [shape=box, style=\"rounded,filled\", fontname=\"Helvetica\"];\n");
    out += "  edge [fontname=\"Helvetica\", fontsize=11];\n";
    for (place, node) in graph.nodes.iter().enumerate() {
        out += &format!("  n{place} [{}];\n", attributes(&node.label, node.soundness));
    }
    for edge in &graph.edges {
        let (attributes, style) = (attributes(&edge.label, edge.soundness), look(edge.soundness).style.0);
        out += &format!("  n{} -> n{} [{attributes}, style={style}];\n", edge.from, edge.to);
    }
    out + "}\n"
}

pub fn svg(graph: &Graph) -> String {
    let padded = |node: &Node| {
        let Size { width, height } = text_size(&node.label, NODE_FONT);
        Size { width: width + 28., height: height + 20. }
    };
    let link = |edge: &Edge| Link { from: edge.from, to: edge.to, label: text_size(&edge.label, EDGE_FONT) };
    let placed = layout(&Vec::from_iter(graph.nodes.iter().map(padded)), &Vec::from_iter(graph.edges.iter().map(link)));
    let mut canvas = Canvas::default();
    for (node, &area) in graph.nodes.iter().zip(&placed.boxes) {
        canvas.frame(area, look(node.soundness));
        canvas.text(area, &node.label, NODE_FONT);
    }
    for (edge, route) in graph.edges.iter().zip(&placed.routes) {
        canvas.arrow(&route.points, look(edge.soundness));
        if !edge.label.is_empty() {
            canvas.backing(route.label);
            canvas.text(route.label, &edge.label, EDGE_FONT);
        }
    }
    canvas.finish(placed.size)
}
