package flows;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Runs the flows of the class that is named: its public static methods, each of which takes constants through some
 * part of the JDK and shows what comes out.
 *
 * <p>A constant has a line to itself, since a slice that holds the line for another reason would hide a loss. No
 * changed constant may make a write land on a location that the original left alone: a dynamic slice rightly holds no
 * write that did not happen. A line that ends in {@code // apart} must be in no slice.
 */
public final class Main {
    private Main() {}

    public static void main(String[] args) throws ReflectiveOperationException {
        for (Method flow : flowsOf(Class.forName(args[0]))) {
            flow.invoke(null);
        }
    }

    /** One line prints everything, so that a slice starts from the value and not from all that its line computes. */
    static void show(Object value) {
        System.out.println(value);
    }

    public static List<Method> flowsOf(Class<?> holder) {
        List<Method> flows = new ArrayList<>(List.of(holder.getDeclaredMethods()));
        flows.removeIf(method -> !Modifier.isPublic(method.getModifiers()));
        flows.sort(Comparator.comparing(Method::getName));
        return flows;
    }
}
