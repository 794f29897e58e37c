//! A copy of the executable for the passes that need no names. Valgrind would spend longer on
//! reading our symbols and line tables than on simulating a small graph.

use std::io;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;

use cachewalk_machine::prefetch;
use cachewalk_machine::sampling::map_file;
use object::read::elf::{ElfFile64, FileHeader, SectionHeader};
use object::{NativeEndian, Object, ObjectSection, ObjectSegment};

/// Bytes to write over the executable's, and where in the file.
pub type Patch = (u64, Vec<u8>);

/// Writes what is loaded, where it is in the original, so that addresses mean the same in both.
/// The sections of symbols and lines stay empty, under names that Valgrind does not look for.
pub fn write_lean(executable: &Path, patches: &[Patch], copy: &Path) -> io::Result<()> {
    let bytes = map_file(executable)?;
    let elf = ElfFile64::<NativeEndian>::parse(&*bytes).map_err(io::Error::other)?;
    let names = elf.section_by_name(".shstrtab").and_then(|section| section.file_range());
    let names = names.ok_or_else(|| io::Error::other("its sections have no names"))?;
    let header = elf.elf_header();
    let table_size =
        u64::from(header.e_shnum(NativeEndian)) * u64::from(header.e_shentsize(NativeEndian));

    let file = std::fs::File::options().write(true).create_new(true).mode(0o700).open(copy)?;
    file.set_len(bytes.len() as u64)?;
    let loaded = elf.segments().map(|segment| segment.file_range());
    for (start, size) in loaded.chain([names, (header.e_shoff(NativeEndian), table_size)]) {
        file.write_all_at(&bytes[start as usize..][..size as usize], start)?;
    }
    for section in elf.sections() {
        if section.name().is_ok_and(|name| name == ".symtab" || name.starts_with(".debug")) {
            let name = section.elf_section_header().sh_name(NativeEndian);
            file.write_all_at(b"_", names.0 + u64::from(name))?;
        }
    }
    patches.iter().try_for_each(|(offset, bytes)| file.write_all_at(bytes, *offset))
}

/// The patches for those of these instructions that are prefetches; `None` if they cannot be told.
pub fn prefetch_patches(
    executable: &Path,
    addresses: impl Iterator<Item = u64>,
) -> Option<Vec<Patch>> {
    let bytes = map_file(executable).ok().filter(|_| cfg!(target_arch = "x86_64"))?;
    let file = object::File::parse(&*bytes).ok()?;
    let patch = |address: u64| {
        let offset = file.segments().find_map(|segment| {
            let ((start, size), into) =
                (segment.file_range(), address.checked_sub(segment.address())?);
            (into < size).then_some(start + into)
        })?;
        Some((offset, prefetch::as_read(bytes.get(offset as usize..)?)?))
    };
    Some(addresses.filter_map(patch).collect())
}
