package unwoven;

import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.aspectj.lang.annotation.Pointcut;

@Aspect
public class Rules {
    static int runs;
    public static Thread later;

    @Pointcut("execution(* small(..)) && args(amount) && if()")
    public static boolean large(int amount) {
        return amount > 100;
    }

    @Before("large(amount)")
    public void whenLarge(int amount) {
        runs += 1;
    }

    @Around("execution(* blocked())")
    public Object block(ProceedingJoinPoint point) {
        return 0;
    }

    @Before("execution(* blocked())")
    public void beneath() {
        runs += 2;
    }

    @Before("call(* small(..))")
    public void atCall() {
        runs += 3;
    }

    @Before("execution(* work())")
    public void outside() {
        runs += 4;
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
