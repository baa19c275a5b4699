import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.aspectj.bridge.IMessage;
import org.aspectj.bridge.MessageHandler;
import org.aspectj.tools.ajc.Main;

/**
 * Compiles source trees with ajc and runs each, all in one JVM, since ajc takes seconds to start.
 * The arguments are AspectJ's runtime jar, and then a main class and a folder for each tree.
 * What a tree prints, and how it ended, follows a line with {@code ==} and its folder.
 * With {@code -Dplaces=true}, each line that a tree prints starts with the file and line that printed it.
 */
public final class Rerun {
    private static final boolean SHOWS_PLACES = Boolean.getBoolean("places");

    private Rerun() {}

    public static void main(String[] args) throws Exception {
        if (SHOWS_PLACES) {
            System.setOut(new PrintStream(new WithPlaces(System.out), true));
        }
        for (int next = 1; next < args.length; next += 2) {
            System.out.println("== " + args[next + 1]);
            Path classes = Path.of(args[next + 1], "classes");
            MessageHandler messages = new MessageHandler();
            List<String> call = new ArrayList<>(
                    List.of("-17", "-cp", args[0], "-d", classes.toString(), "-sourceroots", args[next + 1]));
            if (SHOWS_PLACES) {
                // On the stack, inlined advice has the file name of the class that it was woven into.
                call.add("-XnoInline");
            }
            new Main().run(call.toArray(String[]::new), messages);
            List<IMessage> errors = List.of(messages.getMessages(IMessage.ERROR, true));
            System.out.println(errors.isEmpty() ? run(classes, args[next]) : "does not compile: " + errors);
        }
    }

    private static String run(Path classes, String mainClass) throws Exception {
        try (URLClassLoader loader = new URLClassLoader(new URL[] {classes.toUri().toURL()})) {
            Method main = loader.loadClass(mainClass).getMethod("main", String[].class);
            main.invoke(null, (Object) new String[0]);
            return "returned";
        } catch (InvocationTargetException failure) {
            return "threw " + failure.getCause();
        }
    }

    /** Starts each line with the innermost frame of a tree's classes, as in {@code Main.java:12}, if there is one. */
    private static final class WithPlaces extends OutputStream {
        private final PrintStream out;
        private boolean isAtLineStart = true;

        WithPlaces(PrintStream out) {
            this.out = out;
        }

        @Override
        public void write(int next) {
            if (isAtLineStart) {
                StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
                        .walk(frames -> frames.filter(WithPlaces::isOfTree).findFirst())
                        .ifPresent(frame -> out.print(frame.getFileName() + ":" + frame.getLineNumber() + " "));
            }
            out.write(next);
            isAtLineStart = next == '\n';
        }

        private static boolean isOfTree(StackWalker.StackFrame frame) {
            return frame.getDeclaringClass().getClassLoader() instanceof URLClassLoader;
        }
    }
}
