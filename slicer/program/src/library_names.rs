//! What a programmer calls the library that a class belongs to: "Jackson" for a class of `jackson-databind-2.17.jar`.

/// These say who made a library, or are half of its name, so the next word belongs to the name too.
const FAMILIES: [&str; 7] = ["commons", "jakarta", "javax", "byte", "google", "apache", "json"];
/// Names that are not spelt with one capital.
const SPELLINGS: [&str; 7] = ["JUnit", "AssertJ", "TestNG", "AspectJ", "SLF4J", "JaCoCo", "HikariCP"];

/// `origin` is the URL of its jar. The jar's name counts only if the package bears it out, since a jar can bundle others.
pub fn library_name(class: &str, origin: &str) -> String {
    let jar = origin.trim_end_matches(['!', '/']).rsplit('/').next().unwrap_or_default().to_lowercase();
    let of_jar =
        Vec::from_iter(jar.trim_end_matches(".jar").split('-').take_while(|it| it.starts_with(char::is_alphabetic)));
    let package = class.rsplit_once('/').map_or(class, |(package, _)| package).to_lowercase();
    let is_domain = |word: &&str| matches!(*word, "org" | "com" | "net" | "io" | "ch" | "de" | "apache" | "github");
    let of_package = || package.split('/').skip_while(is_domain).map(|it| it.trim_end_matches("framework")).collect();
    let words = if of_jar.first().is_some_and(|first| package.contains(first)) { of_jar } else { of_package() };
    let length = if words.first().is_some_and(|first| FAMILIES.contains(first)) { 2 } else { 1 };
    let name = Vec::from_iter(words.into_iter().take(length).map(spelt)).join(" ");
    if name.is_empty() { "a library".to_owned() } else { name }
}

fn spelt(word: &str) -> String {
    let known = SPELLINGS.iter().find(|known| known.eq_ignore_ascii_case(word));
    let mut letters = word.chars();
    known.map_or_else(
        || letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect(),
        |it| it.to_string(),
    )
}

#[test]
fn a_library_goes_by_its_jar_or_else_by_its_package() {
    let names = [
        ("com/fasterxml/jackson/core/JsonParser", "file:/m/jackson-core-2.17.jar", "Jackson"),
        ("org/springframework/web/Dispatcher", "jar:nested:/app.jar/!BOOT-INF/lib/spring-web-6.1.jar!/", "Spring"),
        ("org/springframework/cglib/Made", "", "Spring"),
        ("org/apache/commons/lang3/Range", "file:/m/commons-lang3-3.14.jar", "Commons Lang3"),
        ("org/h2/Driver", "file:/build/everything-1.0.jar", "H2"),
        ("org/junit/Assert", "file:/m/junit-4.13.jar", "JUnit"),
    ];
    names.into_iter().for_each(|(class, origin, name)| assert_eq!(library_name(class, origin), name));
}
