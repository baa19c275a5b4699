package unadvised;

import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.springframework.core.annotation.Order;

@Aspect
@Order(2)
public class Timing {
    static int timed;
    static int texts;
    static int elsewhere;

    @Before("@annotation(unadvised.Timed)")
    public void time() {
        timed++;
    }

    @Before("execution(* weigh(..)) && args(String)")
    public void text() {
        texts++;
    }

    @Before("execution(* *(..)) && within(unadvised.service..*)")
    public void misplaced() {
        elsewhere++;
    }
}
