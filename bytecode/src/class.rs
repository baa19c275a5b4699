//! The class file model, and the one adapter over `classfile-parser`.

use crate::descriptor::Signature;
use crate::{Constant, Error, MemberRef, Pool, PoolIndex, Reader, Result};
use classfile_parser::attribute_info::AttributeInfo;
use classfile_parser::constant_info::ConstantInfo;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// The `access_flags` item of a class, field or method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Access(pub u16);

impl Access {
    pub const PUBLIC: u16 = 0x0001;
    pub const PRIVATE: u16 = 0x0002;
    pub const PROTECTED: u16 = 0x0004;
    pub const STATIC: u16 = 0x0008;
    pub const FINAL: u16 = 0x0010;
    pub const SYNCHRONIZED: u16 = 0x0020;
    /// On a field.
    pub const VOLATILE: u16 = 0x0040;
    /// On a method.
    pub const BRIDGE: u16 = 0x0040;
    pub const TRANSIENT: u16 = 0x0080;
    pub const NATIVE: u16 = 0x0100;
    pub const INTERFACE: u16 = 0x0200;
    pub const ABSTRACT: u16 = 0x0400;
    pub const SYNTHETIC: u16 = 0x1000;

    pub fn has(self, flag: u16) -> bool {
        self.0 & flag != 0
    }
}

/// An `attribute_info` (JVMS 4.7), with its content not yet decoded.
#[derive(Debug, Clone)]
pub struct Attribute {
    pub name: Arc<str>,
    pub name_index: PoolIndex,
    pub bytes: Vec<u8>,
}

/// A field or a method.
#[derive(Debug, Clone)]
pub struct Member {
    pub access: Access,
    pub name: Arc<str>,
    pub descriptor: Arc<str>,
    pub attributes: Vec<Attribute>,
    /// Where its `field_info` or `method_info` lies in the class file.
    pub span: Range<usize>,
}

impl Member {
    pub fn attribute(&self, name: &str) -> Option<&[u8]> {
        find_attribute(&self.attributes, name)
    }

    pub fn is_static(&self) -> bool {
        // Before version 51 a class initialiser need not carry the flag.
        self.access.has(Access::STATIC) || self.is_class_initialiser()
    }

    pub fn is_constructor(&self) -> bool {
        &*self.name == "<init>"
    }

    pub fn is_class_initialiser(&self) -> bool {
        &*self.name == "<clinit>"
    }
}

/// An entry of the `BootstrapMethods` attribute.
#[derive(Debug, Clone)]
pub struct Bootstrap {
    pub method: PoolIndex,
    pub arguments: Vec<PoolIndex>,
}

/// A parsed class file (JVMS 4.1). The code of its methods is decoded on demand, by [`crate::Body::analyse`].
#[derive(Debug, Clone)]
pub struct Class {
    pub major_version: u16,
    pub pool: Pool,
    pub access: Access,
    /// In internal form: `demo/Main`.
    pub name: Arc<str>,
    pub this_class: PoolIndex,
    pub super_name: Option<Arc<str>>,
    pub interfaces: Vec<Arc<str>>,
    pub fields: Vec<Member>,
    pub methods: Vec<Member>,
    pub attributes: Vec<Attribute>,
    pub bootstraps: Vec<Bootstrap>,
    /// The file offset just past the constant pool.
    pub pool_end: usize,
    /// The file offsets of the `fields_count`, `methods_count` and `attributes_count` items.
    pub table_offsets: [usize; 3],
}

impl Class {
    pub fn parse(bytes: &[u8]) -> Result<Class> {
        let (readable, pool_end) = retag_pool(bytes)?;
        let (_, file) = classfile_parser::class_parser(&readable).map_err(|_| Error::Truncated)?;
        let constants = file.const_pool.into_iter().map(convert_constant);
        let pool = Pool(std::iter::once(Constant::Unusable).chain(constants).collect());

        let fields_at = pool_end + 8 + 2 * file.interfaces.len();
        let mut offset = fields_at + 2;
        let member = |offset: &mut usize, access, name, descriptor, attributes| -> Result<Member> {
            let attributes = convert_attributes(attributes, &pool)?;
            let start = *offset;
            *offset += 8 + attributes.iter().map(|attribute| 6 + attribute.bytes.len()).sum::<usize>();
            Ok(Member {
                access: Access(access),
                name: pool.shared_utf8(PoolIndex(name))?.clone(),
                descriptor: pool.shared_utf8(PoolIndex(descriptor))?.clone(),
                attributes,
                span: start..*offset,
            })
        };
        let fields = (file.fields.into_iter())
            .map(|f| member(&mut offset, f.access_flags.bits(), f.name_index, f.descriptor_index, f.attributes))
            .collect::<Result<_>>()?;
        let methods_at = offset;
        offset += 2;
        let methods = (file.methods.into_iter())
            .map(|m| member(&mut offset, m.access_flags.bits(), m.name_index, m.descriptor_index, m.attributes))
            .collect::<Result<Vec<_>>>()?;
        methods.iter().try_for_each(|method| Signature::parse(&method.descriptor).map(drop))?;

        let attributes = convert_attributes(file.attributes, &pool)?;
        let class_name = |index| pool.shared_class_name(PoolIndex(index)).cloned();
        Ok(Class {
            major_version: file.major_version,
            access: Access(file.access_flags.bits()),
            name: class_name(file.this_class)?,
            this_class: PoolIndex(file.this_class),
            super_name: (file.super_class != 0).then(|| class_name(file.super_class)).transpose()?,
            interfaces: file.interfaces.into_iter().map(class_name).collect::<Result<_>>()?,
            fields,
            methods,
            bootstraps: find_attribute(&attributes, "BootstrapMethods").map_or(Ok(Vec::new()), read_bootstraps)?,
            attributes,
            pool,
            pool_end,
            table_offsets: [fields_at, methods_at, offset],
        })
    }

    pub fn attribute(&self, name: &str) -> Option<&[u8]> {
        find_attribute(&self.attributes, name)
    }

    /// The name of the source file, without a folder.
    pub fn source_file(&self) -> Option<&str> {
        self.pool.utf8(PoolIndex(Reader::new(self.attribute("SourceFile")?).u16().ok()?)).ok()
    }

    /// The bootstrap entry of a dynamic call site or constant, with the method that it names.
    pub fn bootstrap(&self, site: PoolIndex) -> Option<(MemberRef<'_>, &[PoolIndex])> {
        let Constant::Dynamic { bootstrap, .. } = self.pool.get(site) else { return None };
        let entry = self.bootstraps.get(usize::from(*bootstrap))?;
        Some((self.pool.member(entry.method).ok()?, &entry.arguments))
    }

    /// The method handle behind a call site that makes a lambda or a method reference.
    pub fn lambda_target(&self, site: PoolIndex) -> Option<PoolIndex> {
        let (factory, arguments) = self.bootstrap(site)?;
        (factory.owner == "java/lang/invoke/LambdaMetafactory").then(|| arguments.get(1).copied())?
    }
}

fn find_attribute<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a [u8]> {
    attributes.iter().find(|attribute| &*attribute.name == name).map(|attribute| attribute.bytes.as_slice())
}

fn read_bootstraps(bytes: &[u8]) -> Result<Vec<Bootstrap>> {
    Reader::new(bytes).table(|entry| {
        let method = PoolIndex(entry.u16()?);
        Ok(Bootstrap { method, arguments: entry.table(|argument| argument.u16().map(PoolIndex))? })
    })
}

/// `classfile-parser` rejects dynamic constants, modules and packages, so it gets a copy in which
/// they carry the tags of constants with the same layout. Also returns where the pool ends.
fn retag_pool(bytes: &[u8]) -> Result<(Cow<'_, [u8]>, usize)> {
    use crate::constant_tag::*;
    let mut reader = Reader::new(bytes);
    if reader.u32() != Ok(0xCAFE_BABE) {
        return Err(Error::NotAClass);
    }
    reader.take(4)?;
    let count = u32::from(reader.u16()?);
    if count == 0 {
        return Err(Error::Truncated);
    }
    let mut readable = Cow::Borrowed(bytes);
    let mut index = 1;
    while index < count {
        let tag_at = reader.position();
        let tag = reader.u8()?;
        let length = match tag {
            UTF8 => usize::from(reader.u16()?),
            CLASS | STRING | METHOD_TYPE | MODULE | PACKAGE => 2,
            METHOD_HANDLE => 3,
            INTEGER | FLOAT | FIELDREF | METHODREF | INTERFACE_METHODREF => 4,
            NAME_AND_TYPE | DYNAMIC | INVOKE_DYNAMIC => 4,
            LONG | DOUBLE => 8,
            _ => return Err(Error::UnknownConstantTag(tag)),
        };
        reader.take(length)?;
        match tag {
            DYNAMIC => readable.to_mut()[tag_at] = INVOKE_DYNAMIC,
            MODULE | PACKAGE => readable.to_mut()[tag_at] = CLASS,
            _ => {}
        }
        index += if matches!(tag, LONG | DOUBLE) { 2 } else { 1 };
    }
    Ok((readable, reader.position()))
}

fn convert_attributes(attributes: Vec<AttributeInfo>, pool: &Pool) -> Result<Vec<Attribute>> {
    let convert = |attribute: AttributeInfo| {
        let name_index = PoolIndex(attribute.attribute_name_index);
        Ok(Attribute { name: pool.shared_utf8(name_index)?.clone(), name_index, bytes: attribute.info })
    };
    attributes.into_iter().map(convert).collect()
}

fn convert_constant(constant: ConstantInfo) -> Constant {
    let member =
        |class, name_and_type| Constant::Member { class: PoolIndex(class), name_and_type: PoolIndex(name_and_type) };
    match constant {
        ConstantInfo::Utf8(c) => Constant::Utf8(c.utf8_string.into()),
        ConstantInfo::Integer(c) => Constant::Integer(c.value),
        ConstantInfo::Float(c) => Constant::Float(c.value),
        ConstantInfo::Long(c) => Constant::Long(c.value),
        ConstantInfo::Double(c) => Constant::Double(c.value),
        ConstantInfo::Class(c) => Constant::Class(PoolIndex(c.name_index)),
        ConstantInfo::String(c) => Constant::String(PoolIndex(c.string_index)),
        ConstantInfo::FieldRef(c) => member(c.class_index, c.name_and_type_index),
        ConstantInfo::MethodRef(c) => member(c.class_index, c.name_and_type_index),
        ConstantInfo::InterfaceMethodRef(c) => member(c.class_index, c.name_and_type_index),
        ConstantInfo::NameAndType(c) => {
            Constant::NameAndType { name: PoolIndex(c.name_index), descriptor: PoolIndex(c.descriptor_index) }
        }
        ConstantInfo::MethodHandle(c) => {
            Constant::MethodHandle { reference_kind: c.reference_kind, member: PoolIndex(c.reference_index) }
        }
        ConstantInfo::MethodType(c) => Constant::MethodType(PoolIndex(c.descriptor_index)),
        ConstantInfo::InvokeDynamic(c) => Constant::Dynamic {
            bootstrap: c.bootstrap_method_attr_index,
            name_and_type: PoolIndex(c.name_and_type_index),
        },
        ConstantInfo::Unusable => Constant::Unusable,
    }
}
