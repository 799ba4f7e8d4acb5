<beans:beans xmlns="http://www.springframework.org/schema/osgi"
             xmlns:beans="http://www.springframework.org/schema/beans">
  <service ref="smtp" interface="Mailer"/>
  <reference id="orders" interface="Orders" cardinality="0..1"/>
</beans:beans>
