package caching;

import java.util.HashMap;
import java.util.Map;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.DeclarePrecedence;
import org.aspectj.lang.annotation.Pointcut;

/** On a hit it never proceeds, and so skips the retries beneath it as well. */
@Aspect
@DeclarePrecedence("caching.Attribution, caching.Transactions, caching.Caching, caching.Retrying")
public class Caching {
    private static int hits;

    private final Map<String, Object> results = new HashMap<>();

    @Pointcut("execution(* caching.*.*(String)) && @annotation(cached) && args(argument)")
    void cacheable(Cached cached, String argument) {
    }

    @Around("cacheable(cached, argument)")
    public Object lookUp(ProceedingJoinPoint point, Cached cached, String argument) throws Throwable {
        String key = cached.region() + "/" + argument;
        Object result = results.get(key);
        if (result != null) {
            hits++;
            return result;
        }
        result = point.proceed();
        results.put(key, result);
        return result;
    }

    static int hits() {
        return hits;
    }
}
