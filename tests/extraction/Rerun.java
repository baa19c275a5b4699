import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import org.aspectj.bridge.IMessage;
import org.aspectj.bridge.MessageHandler;
import org.aspectj.tools.ajc.Main;

/**
 * Compiles source trees with ajc and runs each, all in one JVM, since ajc takes seconds to start.
 * The arguments are AspectJ's runtime jar, and then a main class and a folder for each tree.
 * What a tree prints, and how it ended, follows a line with {@code ==} and its folder.
 */
public final class Rerun {
    private Rerun() {}

    public static void main(String[] args) throws Exception {
        for (int next = 1; next < args.length; next += 2) {
            System.out.println("== " + args[next + 1]);
            Path classes = Path.of(args[next + 1], "classes");
            MessageHandler messages = new MessageHandler();
            String[] call = {"-17", "-cp", args[0], "-d", classes.toString(), "-sourceroots", args[next + 1]};
            new Main().run(call, messages);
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
}
