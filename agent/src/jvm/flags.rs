//! Lifts HotSpot's limit on the size of a method that it compiles, since probes can push a method past it.
//!
//! No interface sets such a flag. But HotSpot exports tables of its own structures for debuggers, and the flags are among
//! them. If anything is not as expected the flag stays as it is, which only costs speed.

use std::ffi::{CStr, c_char};

/// The bits of a flag's `_flags` that say who has set it. They are 0 if nobody has.
const ORIGIN_BITS: u32 = 0xF;

/// It must be called before the JVM starts its compilers. A flag that the user has set is left alone.
pub fn allow_for_probes() {
    if let Some(value) = unset_flag(c"DontCompileHugeMethods") {
        // SAFETY: this flag is a C++ `bool` in every HotSpot, and no other thread runs yet.
        unsafe { value.cast::<bool>().write(false) };
    }
}

/// The address of a flag's value.
fn unset_flag(name: &CStr) -> Option<*mut u8> {
    let (fields, types) = (Table::of("Struct")?, Table::of("Type")?);
    let field = |name: &CStr| fields.find(&[("TypeName", c"JVMFlag"), ("FieldName", name)]);
    let offset = |name: &CStr| fields.read::<usize>(field(name)?, "Offset");
    let address = |name: &CStr| fields.read::<*const u8>(field(name)?, "Address").filter(|at| !at.is_null());
    let (name_at, value_at, origin_at) = (offset(c"_name")?, offset(c"_addr")?, offset(c"_flags")?);
    let size = types.read::<usize>(types.find(&[("TypeName", c"JVMFlag")])?, "Size")?;
    // SAFETY: HotSpot says that its array of flags and their count are at these addresses, and how a flag is laid out.
    unsafe {
        let (first, count) = (read::<*const u8>(address(c"flags")?, 0), read::<usize>(address(c"numFlags")?, 0));
        let mut flags = (0..count).map(|position| first.add(position * size));
        let flag = flags.find(|&flag| is_text(read(flag, name_at), name))?;
        Some(read::<*mut u8>(flag, value_at))
            .filter(|at| !at.is_null() && read::<u32>(flag, origin_at) & ORIGIN_BITS == 0)
    }
}

/// `gHotSpotVMStructs` or `gHotSpotVMTypes`. Further symbols give the size of a row and the offset of each column.
struct Table {
    kind: &'static str,
    first_row: *const u8,
    row_size: usize,
}

impl Table {
    fn of(kind: &'static str) -> Option<Table> {
        let first_row = exported::<*const u8>(&format!("gHotSpotVM{kind}s")).filter(|row| !row.is_null())?;
        Some(Table { kind, first_row, row_size: exported(&format!("gHotSpotVM{kind}EntryArrayStride"))? })
    }

    fn column(&self, name: &str) -> Option<usize> {
        exported(&format!("gHotSpotVM{}Entry{name}Offset", self.kind))
    }

    fn read<T: Copy>(&self, row: *const u8, column: &str) -> Option<T> {
        // SAFETY: the row is one of this table's, and every column that is asked for is a pointer or a 64-bit number.
        self.column(column).map(|offset| unsafe { read(row, offset) })
    }

    /// The first row with these texts in these columns.
    fn find(&self, wanted: &[(&str, &CStr)]) -> Option<*const u8> {
        let type_name = self.column("TypeName")?;
        let wanted: Vec<_> =
            wanted.iter().map(|&(name, text)| Some((self.column(name)?, text))).collect::<Option<_>>()?;
        let rows = (0..).map(|position| self.first_row.wrapping_add(position * self.row_size));
        // SAFETY: the table ends with a row that has no type name, and these columns hold C strings or null.
        unsafe {
            let mut rows = rows.take_while(|&row| !read::<*const c_char>(row, type_name).is_null());
            rows.find(|&row| wanted.iter().all(|&(column, text)| is_text(read(row, column), text)))
        }
    }
}

/// The value of one of those symbols.
fn exported<T: Copy>(symbol: &str) -> Option<T> {
    let symbol = std::ffi::CString::new(symbol).ok().filter(|_| size_of::<T>() == size_of::<u64>())?;
    // SAFETY: the name is a C string, and each symbol that is asked for is a pointer or a 64-bit number.
    unsafe {
        let address = libc::dlsym(libc::RTLD_DEFAULT, symbol.as_ptr());
        (!address.is_null()).then(|| read(address.cast(), 0))
    }
}

/// # Safety
/// There is a `T` at that offset.
unsafe fn read<T: Copy>(base: *const u8, offset: usize) -> T {
    // SAFETY: see above.
    unsafe { base.add(offset).cast::<T>().read_unaligned() }
}

/// # Safety
/// `pointer` is null or a C string.
unsafe fn is_text(pointer: *const c_char, text: &CStr) -> bool {
    // SAFETY: see above.
    !pointer.is_null() && unsafe { CStr::from_ptr(pointer) } == text
}
