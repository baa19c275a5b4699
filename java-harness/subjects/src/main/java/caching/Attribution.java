package caching;

import java.util.Map;
import java.util.TreeMap;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.aspectj.lang.annotation.Pointcut;

/** Puts each request to the feed down to a payer, whom only the control flow knows. */
@Aspect
public class Attribution {
    private static final Map<String, Integer> REQUESTS = new TreeMap<>();

    @Pointcut("call(int caching.Payments.pay(..)) && args(payer, ..)")
    void paying(String payer) {
    }

    @Before("execution(int caching.RateFeed.quote(String)) && cflow(paying(payer))")
    public void count(String payer) {
        int earlier = REQUESTS.getOrDefault(payer, 0);
        REQUESTS.put(payer, earlier + 1);
    }

    static String requests() {
        return REQUESTS.toString();
    }
}
