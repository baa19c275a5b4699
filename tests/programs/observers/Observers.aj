package observers;

import java.util.ArrayList;
import java.util.List;

/** Prints a line for each call of a setter: its place, then the calls and the field accesses that its target met. */
public aspect Observers {
    declare precedence: Observers, *, Observers.Events;

    static class Watch {
        Object target;
        String calls = "";
        String fields = "";
    }

    static final List<Watch> OPEN = new ArrayList<>();

    pointcut setter(Object target): call(void set*(int)) && target(target) && !within(observers..*);

    before(Object target): setter(target) {
        Watch watch = new Watch();
        watch.target = target;
        OPEN.add(watch);
    }

    after(Object target): setter(target) {
        Watch watch = OPEN.remove(OPEN.size() - 1);
        System.out.println("@" + thisJoinPointStaticPart.getSourceLocation() + "|" + watch.calls + "|" + watch.fields);
    }

    /** Beneath all other advice, so that it sees the operations as they happen. */
    static aspect Events {
        before(Object target): (call(* *(..)) || get(* *) || set(* *)) && target(target) && !within(observers..*) {
            String name = thisJoinPointStaticPart.getSignature().getName();
            String kind = thisJoinPointStaticPart.getKind();
            for (Watch watch : OPEN) {
                if (watch.target == target && kind.equals("method-call")) {
                    watch.calls += name + " ";
                } else if (watch.target == target) {
                    watch.fields += (kind.equals("field-get") ? "r_" : "w_") + name + " ";
                }
            }
        }
    }
}
