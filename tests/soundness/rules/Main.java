package rules;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Prints each class and method that a models file names, and that this JDK does not have. */
public final class Main {
    private Main() {}

    public static void main(String[] args) throws IOException {
        Set<String> methods = new HashSet<>();
        boolean isInHeader = false;
        int number = 0;
        for (String line : Files.readAllLines(Path.of(args[0]))) {
            number++;
            List<String> words = List.of(line.replaceAll("#.*| :.*", "").trim().split(" +"));
            if (line.startsWith("class ")) {
                methods = isInHeader ? methods : new HashSet<>();
                isInHeader = true;
                for (String name : words.subList(1, words.size())) {
                    List<Class<?>> classes = classesCalled(name);
                    report(classes.isEmpty(), number, name);
                    for (Class<?> found : classes) {
                        addMethods(found, methods);
                    }
                }
            } else if (line.contains(" : ")) {
                isInHeader = false;
                for (String name : words) {
                    report(!methods.contains(name.replaceAll("\\(.*", "")) && !name.equals("*"), number, name);
                }
            }
        }
    }

    private static void report(boolean isMissing, int line, String name) {
        if (isMissing) {
            System.out.println(line + " " + name);
        }
    }

    private static List<Class<?>> classesCalled(String pattern) throws IOException {
        List<String> names = List.of(pattern);
        if (pattern.endsWith(".*")) {
            names = List.of("java.lang.Object", "java.lang.Comparable");
        } else if (pattern.contains("*")) {
            try (Stream<Path> files = Files.walk(FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/modules"))) {
                names = files.map(file -> file.toString().replaceAll("^/modules/[^/]*/|\\.class$", "").replace('/', '.'))
                    .filter(name -> name.matches(pattern.replace(".", "\\.").replace("*", ".*")))
                    .toList();
            }
        }
        List<Class<?>> classes = new ArrayList<>();
        for (String name : names) {
            try {
                classes.add(Class.forName(name, false, ClassLoader.getSystemClassLoader()));
            } catch (ClassNotFoundException absent) {
                // The caller reports it.
            }
        }
        return classes;
    }

    /** Adds each as `name` and as `name/2`. */
    private static void addMethods(Class<?> holder, Set<String> to) {
        List<Executable> all = new ArrayList<>(List.of(holder.getMethods()));
        all.addAll(List.of(holder.getDeclaredMethods()));
        all.addAll(List.of(holder.getDeclaredConstructors()));
        for (Executable method : all) {
            String name = method instanceof Method ? method.getName() : "<init>";
            to.addAll(List.of(name, name + "/" + method.getParameterCount()));
        }
    }
}
