//! The calls of ADIOS2's C bindings that read a file (`bindings/C/adios2/c`, 2.9 and later).
//!
//! This runs only in the worker, which is thrown away, so the library's lists of names are not freed.
#![expect(unsafe_code, reason = "the library is C")]

use std::ffi::{CStr, CString, OsString, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::{LIBRARY_VARIABLE, Part};
use crate::read::node::Result;
use crate::read::tree::{Attribute, Outline};

/// Any of the library's objects.
type Handle = *mut c_void;

// From `adios2_c_types.h`.
const MODE_READ: c_int = 2;
const MODE_SYNC: c_int = 5;
const MODE_RANDOM_ACCESS: c_int = 6;
const STEP_READ: c_int = 2;
const TYPE_STRING: c_int = 0;
/// The library does not tell the length of a text before it copies it.
const LONGEST_TEXT: usize = 1 << 20;

macro_rules! functions {
    ($($name:ident($($argument:ty),*) -> $result:ty;)*) => {
        struct Functions {
            $($name: unsafe extern "C" fn($($argument),*) -> $result,)*
            _library: libloading::Library,
        }

        impl Functions {
            fn load(name: &OsString) -> std::result::Result<Self, libloading::Error> {
                // SAFETY: each type is the function's in ADIOS2's headers, and the library stays loaded.
                unsafe {
                    let library = libloading::Library::new(name).or_else(|cause| apart(name).ok_or(cause))?;
                    Ok(Self {
                        $($name: *library.get(concat!("adios2_", stringify!($name)).as_bytes())?,)*
                        _library: library,
                    })
                }
            }
        }
    };
}

/// The library with its own copies of all that it needs. A program such as Python may have loaded an
/// older C++ library than ADIOS2's.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn apart(name: &OsString) -> Option<libloading::Library> {
    let name = CString::new(name.as_bytes()).ok()?;
    // SAFETY: the handle is the loader's, and nothing that the library allocates is freed by us.
    unsafe {
        let handle = present(libc::dlmopen(
            libc::LM_ID_NEWLM,
            name.as_ptr(),
            libc::RTLD_LAZY,
        ));
        Some(libloading::os::unix::Library::from_raw(handle.ok()?).into())
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn apart(_: &OsString) -> Option<libloading::Library> {
    None
}

functions! {
    init_serial() -> Handle;
    finalize(Handle) -> c_int;
    declare_io(Handle, *const c_char) -> Handle;
    set_parameters(Handle, *const c_char) -> c_int;
    add_transport(*mut usize, Handle, *const c_char) -> c_int;
    set_transport_parameter(Handle, usize, *const c_char, *const c_char) -> c_int;
    open(Handle, *const c_char, c_int) -> Handle;
    close(Handle) -> c_int;
    begin_step(Handle, c_int, f32, *mut c_int) -> c_int;
    end_step(Handle) -> c_int;
    available_attributes(Handle, *mut usize) -> *const *const c_char;
    available_variables(Handle, *mut usize) -> *const *const c_char;
    inquire_attribute(Handle, *const c_char) -> Handle;
    inquire_variable(Handle, *const c_char) -> Handle;
    attribute_type(*mut c_int, Handle) -> c_int;
    attribute_is_value(*mut c_int, Handle) -> c_int;
    attribute_size(*mut usize, Handle) -> c_int;
    attribute_data(*mut c_void, *mut usize, Handle) -> c_int;
    variable_type(*mut c_int, Handle) -> c_int;
    variable_ndims(*mut usize, Handle) -> c_int;
    variable_shape(*mut usize, Handle) -> c_int;
    variable_steps(*mut usize, Handle) -> c_int;
    set_selection(Handle, usize, *const usize, *const usize) -> c_int;
    set_step_selection(Handle, usize, usize) -> c_int;
    get(Handle, Handle, *mut c_void, c_int) -> c_int;
}

pub(super) struct Library {
    c: Functions,
    open: Option<Open>,
}

struct Open {
    part: Part,
    adios: Handle,
    io: Handle,
    engine: Handle,
}

const UNREADABLE: &str = "ADIOS2 cannot read it, so it may be truncated or damaged";

fn check(status: c_int) -> Result<()> {
    (status == 0).then_some(()).ok_or(UNREADABLE.into())
}

fn present(handle: Handle) -> Result<Handle> {
    (!handle.is_null())
        .then_some(handle)
        .ok_or(UNREADABLE.into())
}

/// So many numbers of an `adios2_type`, which `fill` writes. `None` for a type that is no plain number.
fn numbers(
    kind: c_int,
    count: usize,
    fill: impl Fn(*mut c_void) -> Result<()>,
) -> Result<Option<Vec<f64>>> {
    macro_rules! of {
        ($type:ty) => {{
            let mut values = vec![<$type>::default(); count];
            fill(values.as_mut_ptr().cast())?;
            values.into_iter().map(|value| value as f64).collect()
        }};
    }
    Ok(Some(match kind {
        1 => of!(f32),
        2 => of!(f64),
        5 => of!(i8),
        6 => of!(i16),
        7 => of!(i32),
        8 => of!(i64),
        9 => of!(u8),
        10 => of!(u16),
        11 => of!(u32),
        12 => of!(u64),
        _ => return Ok(None),
    }))
}

impl Library {
    /// The one that the user names. Or else its names in a build from source, in Debian and in conda.
    pub fn names() -> Vec<OsString> {
        if let Some(name) = std::env::var_os(LIBRARY_VARIABLE).filter(|name| !name.is_empty()) {
            return vec![name];
        }
        let [own, debians] = ["adios2_c", "adios2_serial_c"].map(libloading::library_filename);
        let condas =
            std::env::var_os("CONDA_PREFIX").map(|at| Path::new(&at).join("lib").join(&own));
        [own, debians]
            .into_iter()
            .chain(condas.map(OsString::from))
            .collect()
    }

    pub fn load(names: &[OsString]) -> Result<Self> {
        let mut others = names[1..].iter();
        let c = Functions::load(&names[0]).or_else(|cause| {
            others
                .find_map(|name| Functions::load(name).ok())
                .ok_or(cause)
        });
        Ok(Self {
            c: c.map_err(|cause| cause.to_string())?,
            open: None,
        })
    }

    /// Its IO and engine, or `None` past the last frame. Frames are read as a stream, since only that
    /// gives each its own attributes.
    fn seek(&mut self, part: &Part) -> Result<Option<[Handle; 2]>> {
        let c = &self.c;
        let leads_there = |open: &Open| {
            let (own, wanted) = (open.part.frame, part.frame);
            open.part.file == part.file && own.is_some() == wanted.is_some() && own <= wanted
        };
        // SAFETY: each handle is checked, and none is used after its `close` or `finalize`.
        unsafe {
            if let Some(open) = self.open.take_if(|open| !leads_there(open)) {
                if open.part.frame.is_some() {
                    (c.end_step)(open.engine);
                }
                (c.close)(open.engine);
                (c.finalize)(open.adios);
            }
            let begins = |engine| {
                let mut status = -1;
                check((c.begin_step)(engine, STEP_READ, 0.0, &mut status)).map(|()| status == 0)
            };
            let mut open = match self.open.take() {
                Some(open) => open,
                None => {
                    let adios = present((c.init_serial)())?;
                    let io = present((c.declare_io)(adios, c"ncikit".as_ptr()))?;
                    check((c.set_parameters)(io, c"OpenTimeoutSecs=0".as_ptr()))?;
                    // The usual transport waits for ever at the end of a truncated file.
                    let (mut index, [key, value]) = (0, [c"Library", c"stdio"].map(CStr::as_ptr));
                    check((c.add_transport)(&mut index, io, c"File".as_ptr()))?;
                    check((c.set_transport_parameter)(io, index, key, value))?;
                    let name = CString::new(part.file.as_os_str().as_bytes()).unwrap_or_default();
                    let mode = part.frame.map_or(MODE_RANDOM_ACCESS, |_| MODE_READ);
                    let engine = present((c.open)(io, name.as_ptr(), mode))?;
                    if part.frame.is_some() && !begins(engine)? {
                        return Ok(None);
                    }
                    let (file, frame) = (part.file.clone(), part.frame.map(|_| 0));
                    let part = Part { file, frame };
                    Open {
                        part,
                        adios,
                        io,
                        engine,
                    }
                }
            };
            while open.part.frame < part.frame {
                check((c.end_step)(open.engine))?;
                if !begins(open.engine)? {
                    (c.close)(open.engine);
                    (c.finalize)(open.adios);
                    return Ok(None);
                }
                open.part.frame = open.part.frame.map(|frame| frame + 1);
            }
            let open = self.open.insert(open);
            Ok(Some([open.io, open.engine]))
        }
    }

    pub fn outline(&mut self, part: &Part) -> Result<Option<Outline>> {
        let Some([io, _]) = self.seek(part)? else {
            return Ok(None);
        };
        let (c, mut outline) = (&self.c, Outline::default());
        // SAFETY: the library gives `count` C strings, and a shape has room for each axis.
        unsafe {
            let names = |list: unsafe extern "C" fn(Handle, *mut usize) -> *const *const c_char| {
                let mut count = 0;
                let names = list(io, &mut count);
                let count = if names.is_null() { 0 } else { count };
                Vec::from_iter((0..count).map(|index| CStr::from_ptr(*names.add(index))))
            };
            for name in names(c.available_attributes) {
                if let Some(value) = self.attribute(io, name)? {
                    outline
                        .attributes
                        .insert(name.to_string_lossy().into(), value);
                }
            }
            for name in names(c.available_variables) {
                let (variable, mut dims) = ((c.inquire_variable)(io, name.as_ptr()), 0);
                if variable.is_null() || (c.variable_ndims)(&mut dims, variable) != 0 || dims == 0 {
                    continue;
                }
                let mut shape = vec![0; dims];
                check((c.variable_shape)(shape.as_mut_ptr(), variable))?;
                let shape = shape.into_iter().map(|extent| extent as u64).collect();
                outline.shapes.insert(name.to_string_lossy().into(), shape);
            }
        }
        Ok(Some(outline))
    }

    fn attribute(&self, io: Handle, name: &CStr) -> Result<Option<Attribute>> {
        let (c, mut kind, mut count, mut is_one) = (&self.c, -1, 0, 0);
        // SAFETY: each buffer has room for the `count` items that the library has just told of.
        unsafe {
            let attribute = (c.inquire_attribute)(io, name.as_ptr());
            if attribute.is_null() || (c.attribute_type)(&mut kind, attribute) != 0 {
                return Ok(None);
            }
            check((c.attribute_size)(&mut count, attribute))?;
            check((c.attribute_is_value)(&mut is_one, attribute))?;
            let fill = |data| check((c.attribute_data)(data, &mut 0, attribute));
            if kind != TYPE_STRING {
                return Ok(numbers(kind, count, fill)?.map(Attribute::Numbers));
            }
            let mut texts = Vec::from_iter((0..count).map(|_| vec![0_u8; LONGEST_TEXT]));
            let mut starts = Vec::from_iter(texts.iter_mut().map(|text| text.as_mut_ptr()));
            match starts[..] {
                [] => {}
                [start] if is_one != 0 => fill(start.cast())?,
                _ => fill(starts.as_mut_ptr().cast())?,
            }
            let texts = texts
                .iter()
                .flat_map(|text| CStr::from_bytes_until_nul(text));
            let texts = texts.map(|text| text.to_string_lossy().trim().to_owned());
            Ok(Some(Attribute::Texts(texts.collect())))
        }
    }

    pub fn block(
        &mut self,
        part: &Part,
        name: &str,
        start: &[u64],
        count: &[u64],
    ) -> Result<Vec<f64>> {
        let [io, engine] = self.seek(part)?.ok_or(UNREADABLE)?;
        let [start, count] =
            [start, count].map(|all| Vec::from_iter(all.iter().map(|&n| n as usize)));
        let (c, name) = (&self.c, CString::new(name).unwrap_or_default());
        let (mut kind, mut steps) = (-1, 0);
        // SAFETY: the buffer has room for the selection, in the variable's own type.
        unsafe {
            let variable = present((c.inquire_variable)(io, name.as_ptr()))?;
            check((c.variable_type)(&mut kind, variable))?;
            check((c.variable_steps)(&mut steps, variable))?;
            let select =
                || (c.set_selection)(variable, count.len(), start.as_ptr(), count.as_ptr());
            let get = |data| {
                check(select()).and_then(|()| check((c.get)(engine, variable, data, MODE_SYNC)))
            };
            // A back-transformed snapshot is written piece by piece, which may take several steps.
            let fill = |data| match part.frame {
                Some(_) => get(data),
                None => (0..steps).try_for_each(|step| {
                    check((c.set_step_selection)(variable, step, 1))?;
                    get(data)
                }),
            };
            numbers(kind, count.iter().product(), fill)?
                .ok_or("its values are no plain numbers".into())
        }
    }
}
