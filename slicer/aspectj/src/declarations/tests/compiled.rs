//! Aspects compiled by the real ajc and javac. The Java harness must have been built, for its copy of AspectJ.

use super::super::weaving::EffectiveSignature;
use super::super::*;
use std::collections::HashMap;
use std::process::Command;
use std::sync::LazyLock;

const LIBRARIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../java-harness/target/lib");

const CODE_STYLE: &str = "package p;
aspect Code percflowbelow(execution(* Target.run(..))) {
    pointcut positive(int x):
        call(int Target.run(int)) && args(x)
        && if(x > 0);
    before(int x): positive(x) {}
    after() returning(int r): Target.runs() {}
    after() throwing: get(java.util.List<String> p..*.*) {}
    after(): handler(Error+) && @within(Deprecated) && within(Nowhere*) {}
    int around(): execution(@Deprecated !static * *(String...)) { return proceed(); }
    declare soft: java.io.IOException: call(* Target.run(..));
    declare precedence: Code, *;
    public int Target.count = 1;
    public long Target.twice(long x) { return 2 * x; }
    public Target.new(String name) { this(); }
}
abstract aspect Base { abstract pointcut scope(); }
aspect Derived extends Base { pointcut scope(): within(Target); }
aspect Each pertarget(Target.runs()) {}
class Target {
    pointcut runs(): execution(* run(..));
    Target() {}
    int run(int x) { return x; }
}";

const ANNOTATION_STYLE: &str = r#"package p;
import org.aspectj.lang.annotation.*;
@Aspect("perthis(within(Annotated.Inner))")
public class Annotated {
    @Pointcut("call(* run(..)) && args(x) && if()")
    public static boolean large(int x) { return x > 9; }
    @Before(value = "large(y) && target(t)", argNames = "y, t")
    public void first(org.aspectj.lang.JoinPoint at, int y, Runnable t) {}
    @AfterThrowing(pointcut = "execution(* Annotated.Inner.*(..))", throwing = "e")
    public void second(Error e) {}
    static class Inner {}
}"#;

/// Class files by simple name.
type Output = HashMap<String, Vec<u8>>;

static WOVEN: LazyLock<Output> = LazyLock::new(|| ajc(&[]));

fn ajc(options: &[&str]) -> Output {
    let mut command = Command::new("java");
    command.args(["-cp", &format!("{LIBRARIES}/aspectjtools.jar"), "org.aspectj.tools.ajc.Main", "-1.8"]).args(options);
    compile(&mut command, &[("Code.aj", CODE_STYLE), ("Annotated.java", ANNOTATION_STYLE)])
}

fn compile(compiler: &mut Command, sources: &[(&str, &str)]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    compiler.current_dir(&folder).args(["-g", "-cp", &format!("{LIBRARIES}/aspectjrt.jar"), "-d", "."]);
    for (name, text) in sources {
        std::fs::write(folder.path().join(name), text).unwrap();
        compiler.arg(name);
    }
    let output = compiler.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let files = std::fs::read_dir(folder.path().join("p")).unwrap().map(|entry| entry.unwrap().path());
    files.map(|path| (path.file_stem().unwrap().to_string_lossy().into(), std::fs::read(&path).unwrap())).collect()
}

fn woven(name: &str) -> (Class, Declarations) {
    let class = Class::parse(&WOVEN[name]).unwrap();
    let declarations = read(&class).unwrap();
    (class, declarations)
}

/// One row for each named pointcut and advice, with 0 for an unknown line.
fn summary(declarations: &Declarations) -> Vec<String> {
    let pointcuts = declarations.pointcuts.iter().map(|pointcut| {
        let body = pointcut.body.as_ref().map_or("abstract".into(), Pointcut::to_string);
        format!("{} {}: {body}", pointcut.line.unwrap_or(0), pointcut.name)
    });
    let advice = declarations
        .advice
        .iter()
        .map(|advice| format!("{} {}: {}", advice.line.unwrap_or(0), advice.kind, advice.pointcut));
    pointcuts.chain(advice).collect()
}

#[test]
fn code_style_has_kinds_and_lines() {
    let (class, declarations) = woven("Code");
    let expected = [
        "3 positive: call(int p.Target.run(int)) && args(int) && if(…)",
        "6 before: positive()",
        "7 after returning: p.Target.runs()",
        "8 after throwing: get(java.util.List<java.lang.String> p..*.*)",
        "9 after: handler(java.lang.Error+) && @within(java.lang.Deprecated) && within(Nowhere*)",
        "10 around: execution(@java.lang.Deprecated !static * *(java.lang.String...))",
    ];
    assert_eq!(summary(&declarations), expected);
    assert!(class.methods[declarations.advice[0].method].name.starts_with("ajc$before$"));
    assert_eq!(declarations.softens[0].line, Some(11));
    assert_eq!(summary(&woven("Base").1), ["17 scope: abstract"]);
    assert_eq!(summary(&woven("Target").1), ["21 runs: execution(* run(..))"]);
}

#[test]
fn an_if_has_its_own_line_and_method() {
    let (class, declarations) = woven("Code");
    let mut last = declarations.pointcuts[0].body.as_ref().unwrap();
    while let Designator::And(_, right) = &last.designator {
        last = right;
    }
    let Designator::If { method: Some(name) } = &last.designator else { panic!("{last:?}") };
    assert_eq!(last.line, Some(5));
    assert!(class.methods.iter().any(|method| *method.name == **name && is_weaver_synthetic(method)));
}

#[test]
fn per_clauses_and_styles() {
    let aspect = |name| woven(name).1.aspect.map(|aspect| aspect.per_clause);
    assert!(matches!(aspect("Code"), Some(PerClause::Cflow(_))));
    assert!(matches!(aspect("Base"), Some(PerClause::Singleton)));
    assert!(matches!(aspect("Derived"), Some(PerClause::Inherited)));
    assert!(matches!(aspect("Each"), Some(PerClause::Target(_))));
    assert!(matches!(aspect("Annotated"), Some(PerClause::This(_))));
    assert!(aspect("Target").is_none() && aspect("Each$ajcMightHaveAspect").is_none());
}

#[test]
fn inter_type_declarations() {
    let (class, declarations) = woven("Code");
    let describe = |Introduction { line, kind, target, name, descriptor }: &Introduction| {
        format!("{line:?} {kind:?} {target}.{name} {descriptor}")
    };
    let expected = [
        "Some(13) Field p/Target.count I",
        "Some(14) Method p/Target.twice (J)J",
        "Some(15) Constructor p/Target.<init> (Ljava/lang/String;)V",
    ];
    assert_eq!(declarations.introductions.iter().map(describe).collect::<Vec<_>>(), expected);

    let body = class.methods.iter().find(|method| method.name.starts_with("ajc$interMethod$")).unwrap();
    let (owner, name, descriptor) = ("p/Target".into(), "twice".into(), "(J)J".into());
    let expected = EffectiveSignature { owner, name, descriptor, kind: ShadowKind::MethodExecution, is_body: true };
    assert_eq!(effective_signature(&class, body), Some(expected));
}

#[test]
fn annotation_style_lacks_only_lines_under_javac() {
    let expected = [
        (6, "large: call(* run(..)) && args(int) && if(…)"),
        (8, "before: large() && target(java.lang.Runnable)"),
        (10, "after throwing: execution(* Annotated.Inner.*(..))"),
    ];
    assert_eq!(summary(&woven("Annotated").1), expected.map(|(line, text)| format!("{line} {text}")));

    let output = compile(&mut Command::new("javac"), &[("Annotated.java", ANNOTATION_STYLE)]);
    let class = Class::parse(&output["Annotated"]).unwrap();
    assert_eq!(summary(&read(&class).unwrap()), expected.map(|(_, text)| format!("0 {text}")));
    let annotations = ddst_bytecode::Annotation::all(&class.attributes, &class.pool).unwrap();
    assert_eq!(
        annotations.iter().map(|annotation| annotation.descriptor).collect::<Vec<_>>(),
        ["Lorg/aspectj/lang/annotation/Aspect;"]
    );
    assert!(!is_woven(&class));
}

#[test]
fn the_unwoven_class_is_the_compilers_output() {
    let unwoven = ajc(&["-XterminateAfterCompilation"]);
    let (class, _) = woven("Target");
    assert!(is_woven(&class));
    assert_eq!(unwoven_class(&class, &WOVEN["Target"]).as_ref(), Some(&unwoven["Target"]));
    assert_eq!(unwoven_class(&class, &WOVEN["Target"][..20]), None);
}

#[test]
fn damage_to_a_real_attribute_never_panics() {
    for name in ["Code", "Target"] {
        let (mut class, _) = woven(name);
        // Alone in the class, each attribute is quick to read.
        class.methods.clear();
        for sound in std::mem::take(&mut class.attributes) {
            for at in 0..sound.bytes.len().min(600) {
                class.attributes = vec![sound.clone()];
                class.attributes[0].bytes[at] ^= 0x81;
                let _ = (read(&class).map(|declarations| summary(&declarations)), unwoven_class(&class, &WOVEN[name]));
            }
        }
    }
}
