package flows;

import static flows.Main.show;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;

/** Reflection, method and variable handles, and proxies. */
public final class Reflection {
    interface Picker {
        int pick(int first, int second);
    }

    static final class Target {
        static int shared;
        int first;
        int second;

        Target() {}

        Target(int first, int second) {
            this.first = first;
            this.second = second;
        }

        static int pick(int wanted, int ignored) {
            return wanted;
        }

        static void fail(String message) {
            throw new IllegalStateException(message);
        }
    }

    private static MethodHandle pickHandle() throws ReflectiveOperationException {
        MethodType type = MethodType.methodType(int.class, int.class, int.class);
        return MethodHandles.lookup().findStatic(Target.class, "pick", type);
    }

    private static Picker proxy(InvocationHandler handler) {
        return (Picker) Proxy.newProxyInstance(Picker.class.getClassLoader(), new Class<?>[] {Picker.class}, handler);
    }

    private Reflection() {}

    public static void fieldReads() throws Exception {
        int a = 11;
        int b = 12; // apart
        Target target = new Target();
        target.first = a;
        target.second = b;
        show(Target.class.getDeclaredField("first").get(target));
    }

    public static void fieldWrites() throws Exception {
        int a = 21;
        int b = 22; // apart
        Target target = new Target();
        Target.class.getDeclaredField("first").setInt(target, a);
        Target.class.getDeclaredField("second").set(target, b);
        show(target.first);
    }

    public static void fieldsByName() throws Exception {
        int which = 0;
        Target target = new Target(1, 2);
        String name = List.of("first", "second").get(which);
        Field field = Target.class.getDeclaredField(name);
        show(field.getInt(target));
    }

    public static void staticFields() throws Exception {
        int a = 31;
        int b = 32;
        Field field = Target.class.getDeclaredField("shared");
        Target.shared = a;
        show(field.get(null));
        field.set(null, b);
        show(Target.shared);
    }

    public static void methods() throws Exception {
        int a = 1041;
        int b = 1042; // apart
        Method pick = Target.class.getDeclaredMethod("pick", int.class, int.class);
        show(pick.invoke(null, a, b));
    }

    public static void untracedMethods() throws Exception {
        String a = "a";
        List<String> list = new ArrayList<>();
        List.class.getMethod("add", Object.class).invoke(list, a);
        show(list.get(0));
        show(String.class.getMethod("concat", String.class).invoke("b", a));
    }

    public static void constructors() throws Exception {
        int a = 1051;
        int b = 1052; // apart
        show(Target.class.getDeclaredConstructor(int.class, int.class).newInstance(a, b).first);
    }

    public static void thrownThrough() throws Exception {
        String a = "c";
        try {
            Target.class.getDeclaredMethod("fail", String.class).invoke(null, a);
        } catch (InvocationTargetException wrapper) {
            show(wrapper.getCause().getMessage());
        }
    }

    public static void handles() throws Throwable {
        int a = 61;
        show((int) pickHandle().invokeExact(a, 0));
        show(pickHandle().invokeWithArguments(a, 0));
    }

    public static void boundHandles() throws Throwable {
        int a = 71;
        MethodHandle bound = MethodHandles.insertArguments(pickHandle(), 0, a);
        show((int) bound.invokeExact(0));
        show((int) MethodHandles.constant(int.class, a).invokeExact());
    }

    public static void permutedHandles() throws Throwable {
        int a = 81;
        MethodHandle swapped = MethodHandles.permuteArguments(pickHandle(), pickHandle().type(), 1, 0);
        show((int) swapped.invokeExact(0, a));
    }

    public static void fieldHandles() throws Throwable {
        int a = 91;
        int b = 92;
        Target target = new Target();
        target.first = a;
        show((int) MethodHandles.lookup().findGetter(Target.class, "first", int.class).invokeExact(target));
        MethodHandles.lookup().findSetter(Target.class, "second", int.class).invokeExact(target, b);
        show(target.second);
    }

    public static void variableHandles() throws Exception {
        int a = 101;
        int step = 102;
        VarHandle first = MethodHandles.lookup().findVarHandle(Target.class, "first", int.class);
        Target target = new Target();
        first.setVolatile(target, a);
        first.getAndAdd(target, step);
        show(target.first);
        show((int) first.get(target));
    }

    public static void staticVariableHandles() throws Exception {
        int a = 111;
        int b = 112;
        VarHandle shared = MethodHandles.lookup().findStaticVarHandle(Target.class, "shared", int.class);
        Target.shared = a;
        show((int) shared.get());
        shared.set(b);
        show(Target.shared);
    }

    public static void elementHandles() {
        int a = 121;
        int b = 122;
        VarHandle element = MethodHandles.arrayElementVarHandle(int[].class);
        int[] numbers = {a};
        show((int) element.get(numbers, 0));
        element.set(numbers, 0, b);
        show(numbers[0]);
    }

    public static void proxies() {
        int a = 1131;
        int b = 1132; // apart
        int step = 133;
        Picker picker = proxy((self, method, arguments) -> (int) arguments[0] + step);
        show(picker.pick(a, b));
    }

    public static void forwardingProxies() {
        int a = 141;
        Picker real = (x, y) -> x - y;
        Picker picker = proxy((self, method, arguments) -> method.invoke(real, arguments));
        show(picker.pick(a, 1));
    }
}
