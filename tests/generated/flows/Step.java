package flows;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** One line of a flow. It names the results of earlier steps by their positions, and can be run or written as source. */
sealed interface Step {
    /** `results` are those of the earlier steps. */
    Object run(List<Object> results) throws InvocationTargetException;

    String source(int position);

    default List<Integer> operands() {
        return List.of();
    }

    /** `other` is what a mutant has in its place. */
    record Constant(Class<?> type, Object value, Object other) implements Step {
        @Override
        public Object run(List<Object> results) {
            return value;
        }

        @Override
        public String source(int position) {
            String quote = value instanceof String ? "\"" : value instanceof Character ? "'" : "";
            String literal = quote + value + quote;
            return "%1$s v%2$d = (%1$s) %3$s;".formatted(type.getName(), position, literal);
        }
    }

    /** If it `fails`, it is expected to throw, and its result is the exception's class. */
    record Call(Executable method, List<Integer> operands, boolean fails) implements Step {
        static final String NO_EXCEPTION = "no exception";

        @Override
        public Object run(List<Object> results) throws InvocationTargetException {
            List<Object> values = new ArrayList<>();
            operands.forEach(operand -> values.add(results.get(operand)));
            try {
                Object receiver = Api.hasReceiver(method) ? values.remove(0) : null;
                Object result = method instanceof Constructor<?> constructor
                    ? constructor.newInstance(values.toArray())
                    : ((Method) method).invoke(receiver, values.toArray());
                return fails ? NO_EXCEPTION : result;
            } catch (InvocationTargetException thrown) {
                if (fails) {
                    return thrown.getCause().getClass().getName();
                }
                throw thrown;
            } catch (ReflectiveOperationException | IllegalArgumentException | NullPointerException unfit) {
                // In a mutant, an operand may be null or of another class.
                throw new InvocationTargetException(new ClassCastException(unfit.toString()));
            }
        }

        @Override
        public String source(int position) {
            List<String> values = new ArrayList<>();
            for (Class<?> type : Api.operandTypes(method)) {
                values.add("(%s) v%d".formatted(type.getCanonicalName(), operands.get(values.size())));
            }
            String holder = method.getDeclaringClass().getCanonicalName();
            String callee = method instanceof Constructor
                ? "new " + holder
                : (Api.hasReceiver(method) ? "(" + values.remove(0) + ")" : holder) + "." + method.getName();
            String call = callee + "(" + String.join(", ", values) + ")";
            Class<?> result = Api.resultType(method);
            if (fails) {
                return "Object v%1$d = null; try { %2$s; } catch (Throwable e) { v%1$d = e.getClass().getName(); }"
                    .formatted(position, call);
            }
            Object type = result.isPrimitive() ? result : "Object";
            return result == void.class ? call + ";" : "%s v%d = %s;".formatted(type, position, call);
        }

        boolean hasResult() {
            return fails || Api.resultType(method) != void.class;
        }
    }

    /** Prints a result, with all that is in it. */
    record Show(int shown, boolean isArray) implements Step {
        @Override
        public Object run(List<Object> results) throws InvocationTargetException {
            try {
                Object value = results.get(shown);
                return isArray ? Arrays.deepToString(new Object[] {value}) : String.valueOf(value);
            } catch (RuntimeException | StackOverflowError thrown) {
                throw new InvocationTargetException(thrown);
            }
        }

        @Override
        public String source(int position) {
            String value = isArray ? "java.util.Arrays.deepToString(new Object[] {v%d})" : "(Object) v%d";
            return "System.out.println(" + value.formatted(shown) + ");";
        }
    }
}
