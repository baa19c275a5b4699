package workbench;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TimeZone;
import java.util.stream.Collectors;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.objectweb.asm.tree.LineNumberNode;
import runner.RunTests;

/**
 * One long-lived JVM that compiles, parses and runs tests for workbench.py, which describes the requests. A request is
 * one line of fields joined by tabs. Its answer is rows of such fields, and then an empty line.
 */
public final class Workbench {
    static final JavaCompiler JAVAC = ToolProvider.getSystemJavaCompiler();
    static final StandardJavaFileManager FILES = JAVAC.getStandardFileManager(null, null, null);

    private Workbench() {}

    public static void main(String[] args) throws IOException {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        PrintStream answers = System.out;
        // The tests must not read or write the two streams of the requests and answers.
        System.setIn(InputStream.nullInputStream());
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));
        for (String request; (request = requests.readLine()) != null; ) {
            String[] fields = request.split("\t", -1);
            List<String> rows = switch (fields[0]) {
                case "compile" -> compile(fields[1], fields[2], fields[3], list(fields[4]));
                case "lines" -> lines(list(fields[1]));
                case "members" -> new Members(new Source(fields[1])).rows();
                case "mutations" -> new Mutations(new Source(fields[1])).rows();
                case "test" -> test(list(fields[1]), list(fields[2]), list(fields[3]), Long.parseLong(fields[4]));
                default -> throw new IllegalArgumentException(request);
            };
            answers.println(rows.stream().map(row -> row + "\n").collect(Collectors.joining()));
            answers.flush();
        }
        Runtime.getRuntime().halt(0);
    }

    private static List<String> list(String field) {
        return field.isEmpty() ? List.of() : List.of(field.split("\\|"));
    }

    private static List<String> compile(String output, String classPath, String sourcePath, List<String> files) {
        var diagnostics = new DiagnosticCollector<JavaFileObject>();
        var options = List.of("-g", "-source", "8", "-target", "8", "-proc:none", "-nowarn", "-Xmaxerrs", "10000",
                "-d", output, "-cp", classPath, "-sourcepath", sourcePath);
        JAVAC.getTask(null, FILES, diagnostics, options, null, FILES.getJavaFileObjectsFromStrings(files)).call();
        return diagnostics.getDiagnostics().stream()
                .filter(own -> own.getKind() == Diagnostic.Kind.ERROR)
                .map(own -> (own.getSource() == null ? "?" : own.getSource().getName()) + "\t" + own.getCode())
                .toList();
    }

    private static List<String> lines(List<String> classFiles) throws IOException {
        List<String> rows = new ArrayList<>();
        for (String file : classFiles) {
            for (var method : CountingLoader.read(Files.readAllBytes(Path.of(file))).methods) {
                for (var node : method.instructions) {
                    if (node instanceof LineNumberNode line) {
                        rows.add(Integer.toString(line.line));
                    }
                }
            }
        }
        return rows;
    }

    private static List<String> test(List<String> folders, List<String> classes, List<String> methods, long limit)
            throws IOException {
        URL[] urls = new URL[folders.size()];
        for (int next = 0; next < urls.length; next++) {
            urls[next] = Path.of(folders.get(next)).toUri().toURL();
        }
        Set<String> wanted = Set.copyOf(methods);
        List<String> rows = new ArrayList<>();
        Locale locale = Locale.getDefault();
        TimeZone zone = TimeZone.getDefault();
        long[] started = {System.nanoTime()};
        try (CountingLoader loader = new CountingLoader(urls)) {
            Thread.currentThread().setContextClassLoader(loader);
            Steps.limit = limit;
            Steps.reset();
            RunTests.run(classes, name -> wanted.isEmpty() || wanted.contains(name), outcome -> {
                long milliseconds = (System.nanoTime() - started[0]) / 1_000_000;
                String covered = Steps.COVERED.stream().mapToObj(Steps.PLACES::get).collect(Collectors.joining(" "));
                rows.add(outcome.row() + "\t" + Steps.count + "\t" + milliseconds + "\t" + covered);
                Steps.reset();
                started[0] = System.nanoTime();
            });
        } catch (RuntimeException | LinkageError | Steps.TooMany error) {
            rows.add("?\tFAILED\t" + error.getClass().getName() + "\t0\t0\t");
        } finally {
            Locale.setDefault(locale);
            TimeZone.setDefault(zone);
            Thread.interrupted();
        }
        return rows;
    }
}
