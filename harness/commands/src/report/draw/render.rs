//! A scene as SVG and as PNG.

use std::error::Error;

use plotters::prelude::{BitMapBackend, DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, WHITE};

use super::scene::{Align, Scene, Shape};

/// Pixels for each unit of the scene.
const PNG_SCALE: f64 = 1.5;
/// A table of thousands of rows would otherwise ask for gigabytes.
const MAX_PIXELS: f64 = 64e6;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub fn svg(scene: &Scene) -> Result<String> {
    let mut text = String::new();
    let size = (scene.width.ceil() as u32, scene.height.ceil() as u32);
    let mut backend = SVGBackend::with_string(&mut text, size);
    backend.draw_rect((0, 0), (size.0 as i32, size.1 as i32), &WHITE, true)?;
    paint(scene, 1.0, backend)?;
    Ok(text)
}

pub fn png(scene: &Scene) -> Result<Vec<u8>> {
    let scale = PNG_SCALE.min((MAX_PIXELS / (scene.width * scene.height)).sqrt());
    let [width, height] = [scene.width, scene.height].map(|length| (length * scale).ceil() as u32);
    let mut pixels = vec![u8::MAX; 3 * width as usize * height as usize];
    paint(scene, scale, BitMapBackend::with_buffer(&mut pixels, (width, height)))?;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Balanced);
    // Flat colours compress well as they are, and filtering would take most of the time.
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(bytes)
}

fn paint<B: DrawingBackend>(scene: &Scene, scale: f64, mut backend: B) -> Result<()>
where
    B::ErrorType: 'static,
{
    let pixel = |length: f64| (length * scale).round() as i32;
    for (shape, points) in &scene.shapes {
        let points: Vec<_> = points.iter().map(|&(x, y)| (pixel(x), pixel(y))).collect();
        match shape {
            Shape::Rectangle(colour) => backend.draw_rect(points[0], points[1], colour, true),
            Shape::Polygon(colour) => backend.fill_polygon(points, colour),
            Shape::Disc(colour, radius) => {
                backend.draw_circle(points[0], pixel(*radius) as u32, colour, true)
            }
            // Segment by segment: plotters' joins throw long spikes at sharp turns.
            Shape::Path(colour, width) => points.windows(2).try_for_each(|ends| {
                let style = colour.stroke_width(((width * scale) as u32).max(1));
                backend.draw_line(ends[0], ends[1], &style)
            }),
            Shape::Text(text, font, align) => {
                let across = match align {
                    Align::Left => HPos::Left,
                    Align::Centre => HPos::Center,
                    Align::Right => HPos::Right,
                };
                let style = font.face(scale).color(&font.colour);
                backend.draw_text(text, &style.pos(Pos::new(across, VPos::Center)), points[0])
            }
        }?;
    }
    Ok(backend.present()?)
}
