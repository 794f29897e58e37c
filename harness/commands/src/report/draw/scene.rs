//! Shapes and text at their places, before they become SVG or pixels.

use std::sync::Once;

use plotters::style::{FontDesc, FontFamily, FontStyle, RGBColor, register_font};

use crate::format::table::one_line;

pub type Point = (f64, f64);

pub const INK: RGBColor = RGBColor(0x22, 0x26, 0x2b);
pub const MUTED: RGBColor = RGBColor(0x62, 0x6a, 0x73);
pub const RULE: RGBColor = RGBColor(0xdf, 0xe3, 0xe8);
pub const ALERT: RGBColor = RGBColor(0xb4, 0x23, 0x18);

/// PNGs embed the first. The others are about as wide, for a viewer of the SVG who lacks it.
const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

#[derive(Clone, Copy, Debug)]
pub struct Font {
    /// Also the height of a line.
    pub size: f64,
    pub bold: bool,
    pub colour: RGBColor,
}

pub const TITLE: Font = Font { size: 20.0, bold: true, colour: INK };
pub const HEADING: Font = Font { size: 15.0, bold: true, colour: INK };
pub const LABEL: Font = Font { size: 15.0, bold: false, colour: INK };
pub const NOTE: Font = Font { size: 13.0, bold: false, colour: MUTED };

impl Font {
    pub fn in_colour(self, colour: RGBColor) -> Self {
        Self { colour, ..self }
    }

    pub fn face(self, scale: f64) -> FontDesc<'static> {
        static REGISTER: Once = Once::new();
        REGISTER.call_once(|| {
            // A font that failed to load makes drawing fail, with plotters' own message.
            let _ = register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular());
            let _ = register_font(FAMILY, FontStyle::Bold, dejavu::sans::bold());
        });
        let style = if self.bold { FontStyle::Bold } else { FontStyle::Normal };
        FontDesc::new(FontFamily::Name(FAMILY), self.size * scale, style)
    }

    pub fn width(self, text: &str) -> f64 {
        self.face(1.0).box_size(text).map_or(0.0, |(width, _)| f64::from(width) + 1.0)
    }

    pub fn widest(self, texts: impl IntoIterator<Item = impl AsRef<str>>) -> f64 {
        texts.into_iter().map(|text| self.width(text.as_ref())).fold(0.0, f64::max)
    }

    /// Breaks text into lines that fit: between words, or within one that is too long by itself.
    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        let space = self.width(" ");
        let (mut lines, mut used) = (Vec::<String>::new(), 0.0);
        for piece in text.split_whitespace().flat_map(|word| self.break_word(word, width)) {
            let needed = self.width(&piece);
            match lines.last_mut() {
                Some(line) if used + space + needed <= width => {
                    *line += &format!(" {piece}");
                    used += space + needed;
                }
                _ => {
                    lines.push(piece);
                    used = needed;
                }
            }
        }
        lines
    }

    fn break_word(self, word: &str, width: f64) -> Vec<String> {
        if self.width(word) <= width {
            return vec![word.to_owned()];
        }
        let mut pieces = Vec::<String>::new();
        for c in word.chars() {
            match pieces.last_mut() {
                Some(piece) if self.width(&format!("{piece}{c}")) <= width => piece.push(c),
                _ => pieces.push(c.into()),
            }
        }
        pieces
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// Filled, between two corners.
    Rectangle(RGBColor),
    Polygon(RGBColor),
    Disc(RGBColor, f64),
    Path(RGBColor, f64),
    /// Centred vertically on its point.
    Text(String, Font, Align),
}

#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub width: f64,
    pub height: f64,
    pub shapes: Vec<(Shape, Vec<Point>)>,
}

impl Scene {
    pub fn new(width: f64) -> Self {
        Self { width, ..Self::default() }
    }

    pub fn add(&mut self, shape: Shape, points: impl Into<Vec<Point>>) {
        self.shapes.push((shape, points.into()));
    }

    pub fn line(&mut self, colour: RGBColor, from: Point, to: Point) {
        self.add(Shape::Path(colour, 1.0), [from, to]);
    }

    /// A straight line of dashes, each `dash` long.
    pub fn dashes(&mut self, (colour, width): (RGBColor, f64), dash: f64, from: Point, to: Point) {
        let length = (to.0 - from.0).hypot(to.1 - from.1);
        let at = |along: f64| {
            let share = (along / length).min(1.0);
            (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
        };
        for start in
            (0..).map(|nth| 1.5 * dash * f64::from(nth)).take_while(|start| *start < length)
        {
            self.add(Shape::Path(colour, width), [at(start), at(start + dash)]);
        }
    }

    pub fn text(&mut self, text: &str, font: Font, align: Align, at: Point) {
        if !text.is_empty() {
            self.add(Shape::Text(one_line(text), font, align), [at]);
        }
    }

    /// Lines of text, as a block that is centred vertically on the point.
    pub fn lines(&mut self, lines: &[String], font: Font, align: Align, (x, y): Point) {
        for (place, line) in lines.iter().enumerate() {
            let offset = place as f64 - (lines.len() - 1) as f64 / 2.0;
            self.text(line, font, align, (x, y + offset * font.size));
        }
    }

    /// Adds wrapped text at the bottom.
    pub fn paragraph(&mut self, text: &str, font: Font) {
        for line in font.wrap(text, self.width) {
            self.text(&line, font, Align::Left, (0.0, self.height + font.size / 2.0));
            self.height += font.size + 3.0;
        }
    }

    /// Takes in another scene with its top left corner at the point, and grows to hold it.
    pub fn place(&mut self, other: Self, (left, top): Point) {
        self.width = self.width.max(left + other.width);
        self.height = self.height.max(top + other.height);
        for (shape, points) in other.shapes {
            self.add(shape, points.iter().map(|(x, y)| (x + left, y + top)).collect::<Vec<_>>());
        }
    }

    /// Adds scenes at the bottom, in as many rows as the width asks for.
    pub fn flow(&mut self, parts: Vec<Self>, (across, down): Point) {
        let (mut left, mut top) = (0.0, self.height + down);
        for part in parts {
            if left > 0.0 && left + part.width > self.width {
                (left, top) = (0.0, self.height + down);
            }
            let next = left + part.width + across;
            self.place(part, (left, top));
            left = next;
        }
    }
}
