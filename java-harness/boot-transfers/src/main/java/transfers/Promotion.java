package transfers;

import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.springframework.stereotype.Component;

@Aspect
@Component
public class Promotion {
    @Around("execution(int transfers.Bank.feeFor(..))")
    public Object halve(ProceedingJoinPoint point) throws Throwable {
        int full = (Integer) point.proceed();
        return full / 2;
    }
}
