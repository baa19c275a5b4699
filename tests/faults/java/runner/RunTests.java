package runner;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.TestSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs test classes on the JUnit Platform, as Surefire does, and reports how each test ended. */
public final class RunTests {
    /** The name is CLASS#METHOD, or "?" for what is not a test method, such as a class whose set-up failed. */
    public record Outcome(String name, TestExecutionResult result) {
        public String row() {
            String thrown = result.getThrowable().map(own -> own.getClass().getName()).orElse("");
            return name + "\t" + result.getStatus() + "\t" + thrown;
        }
    }

    private RunTests() {}

    /** Arguments: the file to write, a file of test methods to leave out, and the test classes. */
    public static void main(String[] args) throws IOException {
        Set<String> leftOut = Set.copyOf(Files.readAllLines(Path.of(args[1])));
        List<String> rows = new ArrayList<>();
        run(List.of(args).subList(2, args.length), name -> !leftOut.contains(name), own -> rows.add(own.row()));
        Files.write(Path.of(args[0]), rows);
        System.exit(0);
    }

    public static void run(List<String> classes, Predicate<String> wanted, Consumer<Outcome> report) {
        PostDiscoveryFilter filter = test -> FilterResult.includedIf(wanted.test(name(test.getSource().orElse(null))));
        var request = LauncherDiscoveryRequestBuilder.request().filters(filter);
        classes.forEach(own -> request.selectors(DiscoverySelectors.selectClass(own)));
        LauncherFactory.create().execute(request.build(), new TestExecutionListener() {
            @Override
            public void executionFinished(TestIdentifier test, TestExecutionResult result) {
                if (test.isTest() || result.getStatus() == TestExecutionResult.Status.FAILED) {
                    report.accept(new Outcome(name(test.getSource().orElse(null)), result));
                }
            }
        });
    }

    private static String name(TestSource source) {
        return source instanceof MethodSource method ? method.getClassName() + "#" + method.getMethodName() : "?";
    }
}
