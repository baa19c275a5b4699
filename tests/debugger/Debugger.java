import com.sun.jdi.Bootstrap;
import com.sun.jdi.StackFrame;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.connect.ListeningConnector;
import com.sun.jdi.event.BreakpointEvent;
import com.sun.jdi.event.ClassPrepareEvent;
import com.sun.jdi.event.Event;
import com.sun.jdi.event.EventSet;
import com.sun.jdi.event.VMDisconnectEvent;
import com.sun.jdi.request.ClassPrepareRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Starts a JVM that connects back over loopback, and prints its visible locals each time it reaches a line.
 * The arguments are a class, the line, and the JVM's command.
 */
public final class Debugger {
    private Debugger() {}

    public static void main(String[] args) throws Exception {
        ListeningConnector connector = Bootstrap.virtualMachineManager().listeningConnectors().stream()
                .filter(candidate -> candidate.name().equals("com.sun.jdi.SocketListen")).findFirst().orElseThrow();
        Map<String, Connector.Argument> options = connector.defaultArguments();
        options.get("localAddress").setValue("127.0.0.1");
        options.get("timeout").setValue("300000");
        String address = connector.startListening(options);

        List<String> command = new ArrayList<>(List.of(args).subList(2, args.length));
        String port = address.substring(address.lastIndexOf(':') + 1);
        command.add(1, "-agentlib:jdwp=transport=dt_socket,address=127.0.0.1:" + port);
        Process debuggee = new ProcessBuilder(command).inheritIO().start();
        try {
            watch(connector.accept(options), args[0], Integer.parseInt(args[1]));
        } catch (Exception failure) {
            debuggee.destroyForcibly();
            throw failure;
        }
        System.exit(debuggee.waitFor());
    }

    private static void watch(VirtualMachine machine, String className, int line) throws Exception {
        ClassPrepareRequest loading = machine.eventRequestManager().createClassPrepareRequest();
        loading.addClassFilter(className);
        loading.enable();
        while (true) {
            EventSet events = machine.eventQueue().remove();
            for (Event event : events) {
                if (event instanceof ClassPrepareEvent prepared) {
                    var start = prepared.referenceType().locationsOfLine(line).get(0);
                    machine.eventRequestManager().createBreakpointRequest(start).enable();
                } else if (event instanceof BreakpointEvent hit) {
                    System.out.println("stopped with " + numbers(hit.thread().frame(0)));
                } else if (event instanceof VMDisconnectEvent) {
                    return;
                }
            }
            events.resume();
        }
    }

    /** Every local by name, but only an {@code int} with its value, since an object's id varies. */
    private static Map<String, String> numbers(StackFrame frame) throws Exception {
        Map<String, String> locals = new TreeMap<>();
        for (var local : frame.visibleVariables()) {
            locals.put(local.name(), local.typeName().equals("int") ? frame.getValue(local).toString() : "_");
        }
        return locals;
    }
}
