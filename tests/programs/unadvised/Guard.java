package unadvised;

import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.springframework.core.annotation.Order;

@Aspect
@Order(1)
public class Guard {
    static int blocked;
    static Thread later;

    @Around("execution(* blocked())")
    public Object block(ProceedingJoinPoint point) {
        return ++blocked;
    }

    @Around("execution(* failing())")
    public Object swallow(ProceedingJoinPoint point) {
        try {
            return point.proceed();
        } catch (Throwable ignored) {
            return -1;
        }
    }

    @Around("execution(* deferred())")
    public void defer(ProceedingJoinPoint point) {
        later = new Thread(() -> {
            try {
                point.proceed();
            } catch (Throwable failure) {
                throw new AssertionError(failure);
            }
        });
    }
}
