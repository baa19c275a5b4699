package nullcheck;

import java.util.Map;
import java.util.TreeMap;

aspect ResultChecks {
    declare precedence: ArgumentChecks, ResultChecks;

    private final Map<String, Integer> nulls = new TreeMap<>();
    private int checked;

    pointcut baseCode(): within(nullcheck.*) && !within(ResultChecks) && !within(ArgumentChecks);

    // Which calls a concatenation makes is up to the compiler, and the counts must not be.
    pointcut concatenation(): call(* StringBuilder.*(..)) || call(String String.valueOf(..));

    pointcut objectResult(): call(Object+ *(..)) && baseCode() && !concatenation();

    Object around(): objectResult() {
        Object result = proceed();
        checked++;
        if (result == null) {
            noteNull(thisJoinPointStaticPart.getSignature().getName());
        }
        return result;
    }

    String around(Town town): execution(String Town.nickname()) && this(town) {
        String nickname = proceed(town);
        if (nickname == null) {
            return town.name();
        }
        return nickname;
    }

    private void noteNull(String method) {
        int earlier = nulls.getOrDefault(method, 0);
        nulls.put(method, earlier + 1);
    }

    int checked() {
        return checked;
    }

    String nulls() {
        return nulls.toString();
    }
}
