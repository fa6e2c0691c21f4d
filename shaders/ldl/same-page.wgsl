// For a kernel that reads the page that it writes, which cannot be bound twice.
fn sourceLength() -> u32 { return arrayLength(&page); }
fn sourceAt(at: u32) -> f32 { return page[at]; }
