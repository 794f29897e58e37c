//! Scenes as the pages of a vector PDF, with the glyphs that they use embedded.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use plotters::style::RGBColor;
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId};

use super::scene::{Align, Font, Point, Scene, Shape};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// How far along its tangent a Bézier curve's handle lies, to draw a quarter of a circle.
const QUARTER: f32 = 0.552_284_8;

/// A font, and the glyphs that have been used so far.
struct Subset {
    /// Its name among a page's resources, and its PostScript name behind a subset's tag.
    names: [Name<'static>; 2],
    data: &'static [u8],
    face: Face<'static>,
    glyphs: GlyphRemapper,
    characters: BTreeMap<u16, char>,
    missing: Vec<char>,
}

/// Each page is `width` points wide. Also returns the characters that the fonts lack.
pub fn pdf(pages: &[Scene], width: f64) -> Result<(Vec<u8>, String)> {
    let mut fonts = [
        Subset::new([Name(b"R"), Name(b"CWALKR+DejaVuSans")], dejavu::sans::regular())?,
        Subset::new([Name(b"B"), Name(b"CWALKB+DejaVuSans-Bold")], dejavu::sans::bold())?,
    ];
    let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
    pdf.set_version(1, 5);
    let (catalog, tree, font_ids) = (next.bump(), next.bump(), [next.bump(), next.bump()]);
    let mut page_ids = Vec::new();
    for scene in pages {
        let (scale, id, contents) = ((width / scene.width) as f32, next.bump(), next.bump());
        let height = scene.height as f32 * scale;
        let mut content = Content::new();
        content.transform([scale, 0.0, 0.0, -scale, 0.0, height]);
        content.set_line_join(LineJoinStyle::RoundJoin);
        scene
            .shapes
            .iter()
            .for_each(|(shape, points)| paint(shape, points, &mut content, &mut fonts));
        pdf.stream(contents, &deflated(&content.finish())?).filter(Filter::FlateDecode);
        let mut page = pdf.page(id);
        page.parent(tree).media_box(Rect::new(0.0, 0.0, width as f32, height)).contents(contents);
        page.resources().fonts().pairs(fonts.iter().map(|font| font.names[0]).zip(font_ids));
        page_ids.push(id);
    }
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).count(page_ids.len() as i32).kids(page_ids);
    for (font, id) in fonts.iter().zip(font_ids) {
        font.embed(&mut pdf, id, &mut next)?;
    }
    let missing = BTreeSet::from_iter(fonts.iter().flat_map(|font| &font.missing));
    Ok((pdf.finish(), missing.into_iter().collect()))
}

fn paint(shape: &Shape, points: &[Point], content: &mut Content, fonts: &mut [Subset; 2]) {
    let points: Vec<_> = points.iter().map(|&(x, y)| (x as f32, y as f32)).collect();
    let Some(&(x, y)) = points.first() else { return };
    let (Shape::Rectangle(colour)
    | Shape::Polygon(colour)
    | Shape::Disc(colour, _)
    | Shape::Path(colour, _)
    | Shape::Text(_, Font { colour, .. }, _)) = shape;
    let RGBColor(red, green, blue) = *colour;
    let [red, green, blue] = [red, green, blue].map(|channel| f32::from(channel) / 255.0);
    content.set_fill_rgb(red, green, blue);
    let trace = |content: &mut Content| {
        content.move_to(x, y);
        points[1..].iter().for_each(|&(x, y)| _ = content.line_to(x, y));
    };
    match shape {
        Shape::Rectangle(_) => {
            _ = content.rect(x, y, points[1].0 - x, points[1].1 - y).fill_nonzero()
        }
        Shape::Polygon(_) => {
            trace(content);
            content.fill_nonzero();
        }
        Shape::Path(_, width) => {
            trace(content.set_stroke_rgb(red, green, blue).set_line_width(*width as f32));
            content.stroke();
        }
        Shape::Disc(_, radius) => {
            let (mut across, mut down) = (*radius as f32, 0.0);
            content.move_to(x + across, y);
            for _ in 0..4 {
                let (from, to) = ((x + across, y + down), (x - down, y + across));
                let first = (from.0 - QUARTER * down, from.1 + QUARTER * across);
                let second = (to.0 + QUARTER * across, to.1 + QUARTER * down);
                content.cubic_to(first.0, first.1, second.0, second.1, to.0, to.1);
                (across, down) = (-down, across);
            }
            content.fill_nonzero();
        }
        Shape::Text(text, font, align) => {
            fonts[usize::from(font.bold)].show(text, font.size as f32, *align, (x, y), content);
        }
    }
}

impl Subset {
    fn new(names: [Name<'static>; 2], data: &'static [u8]) -> Result<Self> {
        let (glyphs, characters) = (GlyphRemapper::new(), BTreeMap::new());
        Ok(Self {
            names,
            data,
            face: Face::parse(data, 0)?,
            glyphs,
            characters,
            missing: Vec::new(),
        })
    }

    /// Font units in thousandths of an em.
    fn thousandths(&self, units: impl Into<f32>) -> f32 {
        1000.0 * units.into() / f32::from(self.face.units_per_em())
    }

    fn advance(&self, glyph: u16) -> f32 {
        self.thousandths(self.face.glyph_hor_advance(GlyphId(glyph)).unwrap_or(0))
    }

    /// `height` is that of a line, from its ascender to its descender.
    fn show(
        &mut self,
        text: &str,
        height: f32,
        align: Align,
        (x, y): (f32, f32),
        to: &mut Content,
    ) {
        let (mut codes, mut width) = (Vec::new(), 0.0);
        for character in text.chars() {
            let glyph = self.face.glyph_index(character).map_or(0, |glyph| glyph.0);
            self.missing.extend((glyph == 0).then_some(character));
            let code = self.glyphs.remap(glyph);
            self.characters.entry(code).or_insert(character);
            codes.extend(code.to_be_bytes());
            width += self.advance(glyph);
        }
        let per_thousandth = height / self.thousandths(self.face.height());
        let before = match align {
            Align::Left => 0.0,
            Align::Centre => 0.5,
            Align::Right => 1.0,
        };
        let baseline = y - height / 2.0 + per_thousandth * self.thousandths(self.face.ascender());
        to.begin_text().set_font(self.names[0], 1000.0 * per_thousandth);
        to.set_text_matrix([1.0, 0.0, 0.0, -1.0, x - before * width * per_thousandth, baseline]);
        to.show(Str(&codes)).end_text();
    }

    fn embed(&self, pdf: &mut Pdf, id: Ref, next: &mut Ref) -> Result<()> {
        let ([inner, descriptor, file, unicode], name) =
            ([(); 4].map(|()| next.bump()), self.names[1]);
        let mut outer = pdf.type0_font(id);
        outer.base_font(name).encoding_predefined(Name(b"Identity-H"));
        outer.descendant_font(inner).to_unicode(unicode);
        outer.finish();
        let mut font = pdf.cid_font(inner);
        font.subtype(CidFontType::Type2).base_font(name).system_info(IDENTITY);
        font.font_descriptor(descriptor).cid_to_gid_map_predefined(Name(b"Identity"));
        font.widths().consecutive(0, self.glyphs.remapped_gids().map(|glyph| self.advance(glyph)));
        font.finish();
        let all = self.face.global_bounding_box();
        let [left, bottom, right, top, ascent, descent] = [
            all.x_min,
            all.y_min,
            all.x_max,
            all.y_max,
            self.face.ascender(),
            self.face.descender(),
        ]
        .map(|units| self.thousandths(units));
        let mut about = pdf.font_descriptor(descriptor);
        about.name(name).flags(FontFlags::SYMBOLIC).bbox(Rect::new(left, bottom, right, top));
        about.italic_angle(0.0).ascent(ascent).descent(descent).cap_height(ascent).stem_v(90.0);
        about.font_file2(file);
        about.finish();
        let glyphs = subsetter::subset(self.data, 0, &self.glyphs).map_err(|it| it.to_string())?;
        let bytes = deflated(&glyphs)?;
        pdf.stream(file, &bytes)
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), glyphs.len() as i32);
        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.characters.iter().for_each(|(&code, &character)| map.pair(code, character));
        pdf.cmap(unicode, &map.finish());
        Ok(())
    }
}

fn deflated(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}
