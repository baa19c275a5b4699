package till;

import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;

@Aspect
public class Sale {
    @Around("@annotation(till.Reduced)")
    public Object halve(ProceedingJoinPoint point) throws Throwable {
        return (Integer) point.proceed() / 2;
    }

    @Around("execution(* deposit())")
    public Object waive(ProceedingJoinPoint point) {
        return 0;
    }
}
