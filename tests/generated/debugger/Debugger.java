import com.sun.jdi.AbsentInformationException;
import com.sun.jdi.ArrayReference;
import com.sun.jdi.Bootstrap;
import com.sun.jdi.CharValue;
import com.sun.jdi.Field;
import com.sun.jdi.InconsistentDebugInfoException;
import com.sun.jdi.IntegerValue;
import com.sun.jdi.LocalVariable;
import com.sun.jdi.Location;
import com.sun.jdi.ObjectReference;
import com.sun.jdi.PrimitiveValue;
import com.sun.jdi.ReferenceType;
import com.sun.jdi.StackFrame;
import com.sun.jdi.StringReference;
import com.sun.jdi.ThreadReference;
import com.sun.jdi.Value;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.connect.LaunchingConnector;
import com.sun.jdi.event.BreakpointEvent;
import com.sun.jdi.event.ClassPrepareEvent;
import com.sun.jdi.event.Event;
import com.sun.jdi.event.EventSet;
import com.sun.jdi.event.VMDisconnectEvent;
import com.sun.jdi.request.ClassPrepareRequest;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Runs a program under the JDK's own debugger, and prints the stack at the start of some lines, one JSON object on each row.
 *
 * <p>The arguments are a pattern for classes, a number N to stop at one line in N, the JVM's options, and its main class with the
 * arguments.
 */
public class Debugger {
    /** A line that runs more often is given up, since each stop is slow. */
    private static final int MAX_STOPS = 120;
    private static final int MAX_FRAMES = 4;
    private static final int MAX_ELEMENTS = 12;
    private static final String STRATUM = "Java";
    private static final Set<String> BOXES = Set.of("java.lang.Boolean", "java.lang.Byte", "java.lang.Character", "java.lang.Short",
            "java.lang.Integer", "java.lang.Long", "java.lang.Float", "java.lang.Double");

    public static void main(String[] args) throws Exception {
        LaunchingConnector launcher = Bootstrap.virtualMachineManager().defaultConnector();
        Map<String, Connector.Argument> settings = launcher.defaultArguments();
        settings.get("options").setValue(args[2]);
        settings.get("main").setValue(args[3]);
        VirtualMachine machine = launcher.launch(settings);
        Process process = machine.process();
        Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            process.destroyForcibly();
        });
        pump(process.getInputStream(), OutputStream.nullOutputStream());
        pump(process.getErrorStream(), System.err);
        ClassPrepareRequest loading = machine.eventRequestManager().createClassPrepareRequest();
        loading.addClassFilter(args[0]);
        loading.enable();
        Map<Location, Integer> stops = new HashMap<>();
        while (true) {
            EventSet events = machine.eventQueue().remove();
            for (Event event : events) {
                if (event instanceof ClassPrepareEvent prepared) {
                    setBreakpoints(prepared.referenceType(), Integer.parseInt(args[1]));
                } else if (event instanceof BreakpointEvent stop) {
                    int count = stops.merge(stop.location(), 1, Integer::sum);
                    stop.request().setEnabled(count <= MAX_STOPS);
                    String frames = count <= 3 || count % 17 == 0 ? stack(stop.thread()) : "null";
                    System.out.println("{\"at\": " + place(stop.location()) + ", \"thread\": " + quoted(stop.thread().name())
                            + ", \"frames\": " + frames + "}");
                } else if (event instanceof VMDisconnectEvent) {
                    System.exit(process.waitFor());
                }
            }
            events.resume();
        }
    }

    private static void pump(InputStream from, OutputStream to) {
        new Thread(() -> {
            try {
                from.transferTo(to);
            } catch (IOException ended) {
                // The program's exit code tells of any trouble.
            }
        }).start();
    }

    /** Only at lines whose code is in one piece, so that each stop is the start of an occurrence. */
    private static void setBreakpoints(ReferenceType type, int oneIn) {
        try {
            List<Location> all = type.allLineLocations(STRATUM, null);
            for (List<Location> pieces : all.stream().collect(Collectors.groupingBy(it -> it.lineNumber(STRATUM))).values()) {
                if (pieces.size() == 1 && Math.floorMod(type.name().hashCode() + pieces.get(0).lineNumber(STRATUM), oneIn) == 0) {
                    type.virtualMachine().eventRequestManager().createBreakpointRequest(pieces.get(0)).enable();
                }
            }
        } catch (AbsentInformationException generated) {
            // It has no lines.
        }
    }

    private static String place(Location location) {
        try {
            return quoted(location.sourcePath(STRATUM) + ":" + location.lineNumber(STRATUM));
        } catch (AbsentInformationException generated) {
            return "null";
        }
    }

    private static String stack(ThreadReference thread) throws Exception {
        List<String> frames = new ArrayList<>();
        for (StackFrame frame : thread.frames(0, Math.min(MAX_FRAMES, thread.frameCount()))) {
            List<String> variables = new ArrayList<>();
            try {
                for (LocalVariable variable : frame.visibleVariables()) {
                    variables.add(quoted(variable.name()) + ": " + described(frame.getValue(variable), 2));
                }
                if (frame.thisObject() != null) {
                    variables.add("\"this\": " + described(frame.thisObject(), 2));
                }
            } catch (AbsentInformationException | InconsistentDebugInfoException unnamed) {
                // The weaver leaves some tables of variables that do not fit their code.
                variables.clear();
            }
            ReferenceType type = frame.location().declaringType();
            List<Field> statics = type.fields().stream().filter(field -> field.isStatic() && frames.isEmpty()).toList();
            frames.add("{\"at\": " + place(frame.location()) + ", \"variables\": {" + String.join(", ", variables) + "}, \"statics\": "
                    + fields(type.getValues(statics), 1) + "}");
        }
        return frames.toString();
    }

    private static String fields(Map<Field, Value> values, int depth) {
        return values.entrySet().stream().map(field -> quoted(field.getKey().name()) + ": " + described(field.getValue(), depth))
                .collect(Collectors.joining(", ", "{", "}"));
    }

    /** A primitive, a string or null as its text. Anything else as an object with what is known of it. */
    private static String described(Value value, int depth) {
        if (value instanceof StringReference text) {
            return quoted(text.value());
        } else if (value == null || value instanceof PrimitiveValue) {
            return quoted(value instanceof CharValue character ? String.valueOf(character.value()) : String.valueOf(value));
        }
        ObjectReference object = (ObjectReference) value;
        String type = object.referenceType().name();
        if (BOXES.contains(type)) {
            return described(field(object, "value"), depth);
        } else if (depth == 0) {
            return "{}";
        } else if (object instanceof ArrayReference array) {
            return elements(array, array.length(), depth);
        } else if (type.equals("java.util.ArrayList")) {
            return elements((ArrayReference) field(object, "elementData"), intField(object, "size"), depth);
        } else if (type.equals("java.util.HashMap") || type.equals("java.util.LinkedHashMap")) {
            return "{\"length\": " + intField(object, "size") + "}";
        } else if (type.equals("java.lang.StringBuilder")) {
            return "{\"length\": " + intField(object, "count") + "}";
        }
        List<Field> fields = object.referenceType().visibleFields().stream().filter(field -> !field.isStatic()).toList();
        return type.startsWith("java.") ? "{}" : "{\"parts\": " + fields(object.getValues(fields), depth - 1) + "}";
    }

    private static String elements(ArrayReference array, int length, int depth) {
        List<String> parts = new ArrayList<>();
        for (int index = 0; index < Math.min(length, MAX_ELEMENTS); index++) {
            parts.add("\"[" + index + "]\": " + described(array.getValue(index), depth - 1));
        }
        return "{\"length\": " + length + ", \"parts\": {" + String.join(", ", parts) + "}}";
    }

    private static Value field(ObjectReference object, String name) {
        return object.getValue(object.referenceType().fieldByName(name));
    }

    private static int intField(ObjectReference object, String name) {
        return ((IntegerValue) field(object, name)).value();
    }

    private static String quoted(String text) {
        return text.chars().mapToObj(unit -> unit < ' ' || unit > '~' || unit == '"' || unit == '\\' ? "\\u%04x".formatted(unit) : Character.toString(unit))
                .collect(Collectors.joining("", "\"", "\""));
    }
}
