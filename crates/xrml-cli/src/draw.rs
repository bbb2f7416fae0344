//! A graph as DOT, or as SVG.

use crate::canvas::{Canvas, text_size};
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use xrml_eval::internal::{Graph, Standing};

const FONT_SIZE: usize = 14;

/// Colour is never the only difference, so that a picture still reads in grey.
struct Look {
    line: u32,
    fill: u32,
    width: usize,
    style: (&'static str, LineStyleKind),
}

fn look(standing: Standing) -> Look {
    let (line, fill, width, style) = match standing {
        Standing::Root => (0x9a7400, 0xffe9a8, 3, ("solid", LineStyleKind::Normal)),
        Standing::Sound => (0x24486b, 0xeaf2fb, 1, ("solid", LineStyleKind::Normal)),
        Standing::Conditional => (0xd9730d, 0xfdebd9, 2, ("solid", LineStyleKind::Normal)),
        Standing::Unauthorised => (0x808080, 0xf0f0f0, 1, ("dashed", LineStyleKind::Dashed)),
        Standing::BadlySigned => (0xc62828, 0xfde0e0, 2, ("dotted", LineStyleKind::Dotted)),
    };
    Look { line, fill, width, style }
}

pub fn dot(graph: &Graph) -> String {
    let attributes = |label: &str, standing| {
        let Look { line, fill, width, .. } = look(standing);
        // Graphviz reads both backslash escapes and HTML entities in a label.
        let label = label.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', r"\n");
        format!("label=\"{label}\", color=\"#{line:06x}\", fillcolor=\"#{fill:06x}\", penwidth={width}")
    };
    let mut out =
        String::from("digraph licenses {\n  node [shape=box, style=\"rounded,filled\", fontname=\"Helvetica\"];\n");
    out += "  edge [fontname=\"Helvetica\", fontsize=11];\n";
    for (place, node) in graph.nodes.iter().enumerate() {
        out += &format!("  n{place} [{}];\n", attributes(&node.label, node.standing));
    }
    for edge in &graph.edges {
        let (attributes, style) = (attributes(&edge.label, edge.standing), look(edge.standing).style.0);
        out += &format!("  n{} -> n{} [{attributes}, style={style}];\n", edge.from, edge.to);
    }
    out + "}\n"
}

pub fn svg(graph: &Graph) -> String {
    let style = |standing, font_size| {
        let (Look { line, fill, width, .. }, colour) = (look(standing), |rgb: u32| Color::new(rgb << 8 | 0xff));
        StyleAttr::new(colour(line), width, Some(colour(fill)), 8, font_size)
    };
    let mut picture = VisualGraph::new(Orientation::TopToBottom);
    let mut add = |node: &xrml_eval::internal::Node| {
        let size = text_size(&node.label, FONT_SIZE).add(Point::new(28., 20.));
        picture.add_node(Element::create(
            ShapeKind::new_box(&node.label),
            style(node.standing, FONT_SIZE),
            Orientation::TopToBottom,
            size,
        ))
    };
    let handles: Vec<_> = graph.nodes.iter().map(&mut add).collect();
    for edge in &graph.edges {
        let arrow = Arrow {
            line_style: look(edge.standing).style.1,
            look: style(edge.standing, FONT_SIZE - 2),
            ..Arrow::simple(&edge.label)
        };
        picture.add_edge(arrow, handles[edge.from], handles[edge.to]);
    }
    let mut canvas = Canvas::new();
    if !handles.is_empty() {
        picture.do_it(false, false, false, &mut canvas);
    }
    canvas.finish()
}
