package caching;

import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.SoftException;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;

/** Proceeds again after a failure of the feed. */
@Aspect
public class Retrying {
    private static int retries;

    @Around("execution(* caching.*.*(..)) && @annotation(retried)")
    public Object retry(ProceedingJoinPoint point, Retried retried) throws Throwable {
        int remaining = retried.attempts();
        while (true) {
            try {
                return point.proceed();
            } catch (SoftException failure) {
                remaining--;
                if (remaining == 0) {
                    throw failure;
                }
                retries++;
            }
        }
    }

    static int retries() {
        return retries;
    }
}
