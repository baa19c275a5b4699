package entangled;

import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.After;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.aspectj.lang.annotation.Pointcut;

@Aspect
public class Rebate {
    private int noted;

    @Pointcut("execution(int entangled.Main.tax(int)) && args(amount) && if()")
    public static boolean large(int amount) {
        return amount > Main.limit;
    }

    @Around("large(amount)")
    public Object raise(ProceedingJoinPoint point, int amount) throws Throwable {
        return point.proceed(new Object[] {amount + 30});
    }

    @Before("execution(* entangled.Main.*(..))")
    public void note() {
        noted++;
    }

    @After("execution(* entangled.Main.main(..))")
    public void report() {
        System.out.println("unordered " + noted);
    }
}
